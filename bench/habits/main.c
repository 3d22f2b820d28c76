/* With no argument this lists the habits, each with its unit. With a name it runs that one, and
 * prints its processor time or its size. */
#include "bench/habits/habits.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    const Habit *habit = NULL;
    if (argc == 1) {
        for (size_t index = 0; (habit = habit_at(index)) != NULL; index++) {
            printf("%s %s ", habit->name, habit->figure == SECONDS ? "s" : "MiB");
        }
        return EXIT_SUCCESS;
    }
    if ((habit = habit_named(argv[1])) == NULL) {
        return EXIT_FAILURE;
    }
    habit->run();
    printf("%f\n", read_figure(habit->figure));
    return EXIT_SUCCESS;
}
