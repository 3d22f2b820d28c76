#include "Ackerman.h"

#include "BuddyAllocator.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>

static const int max_n = 3, max_m = 12; // more would take hours, or overflow the stack

// From 4 bytes to nearly 512K, with about as many in each doubling.
static int random_size() {
    const int power = 2 << std::rand() % 19;            // NOLINT(cert-msc*)
    const int size = power * (std::rand() % 100) / 100; // NOLINT(cert-msc*)
    return size < 4 ? 4 : size;
}

int Ackerman::compute(int n, int m) { // NOLINT(misc-no-recursion)
    const int size = random_size();
    const char fill = static_cast<char>(1 + requests++ % 127);
    char *block = static_cast<char *>(allocator->alloc(size));
    if (block == nullptr) {
        refused++;
    } else {
        std::memset(block, fill, size);
    }

    const int value = n == 0 ? m + 1 : compute(n - 1, m == 0 ? 1 : compute(n, m - 1));

    if (block != nullptr) {
        changed += block[0] != fill || std::memcmp(block, block + 1, size - 1) != 0;
        allocator->free(block);
    }
    return value;
}

// 0 for anything that is no number above 0.
static long ask(const char *name) {
    char word[32];
    std::printf("%s (0 stops): ", name);
    std::fflush(stdout);
    const long number = std::scanf("%31s", word) == 1 ? std::strtol(word, nullptr, 10) : 0;
    return number > 0 ? number : 0;
}

bool Ackerman::test(BuddyAllocator *tested) {
    allocator = tested;
    for (long n, m; (n = ask("n")) != 0 && (m = ask("m")) != 0;) {
        if (n > max_n || m > max_m) {
            std::printf("n can be %d at most, and m %d.\n", max_n, max_m);
            continue;
        }
        requests = refused = 0;
        const std::clock_t start = std::clock();
        const int value = compute(static_cast<int>(n), static_cast<int>(m));
        const double ms = 1000 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
        std::printf("A(%ld,%ld) = %d, with %ld requests, %ld refused, in %.3f ms\n", n, m, value,
                    requests, refused, ms);
        if (refused != 0) {
            std::puts(
                "Requests go up to 512K and many are live at once, so even a correct allocator\n"
                "refuses some in the default arena. Try -s 134217728, which is 128M.");
        }
        if (changed != 0) {
            std::printf(
                "%ld blocks changed while they were live. 'make run' looks for the cause.\n",
                changed);
            return false;
        }
    }
    std::putchar('\n');
    return true;
}
