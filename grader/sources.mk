# Every file that the grader needs, away from the project too. base/paths.py reads these lines.

# The program that runs the rubric's items, which is compiled where it runs.
RUBRIC_SOURCES += grader/native/rubric/*.c grader/native/host/*.c Ackerman.c
RUBRIC_SOURCES += workloads/workload.c harness/base/statistics.c harness/measure/fill.c

# The program that shrinks a failing run, likewise.
PROBE_SOURCES += grader/native/probe/*.c grader/native/host/*.c harness/measure/fill.c

# What memtest is linked with in place of engines/yours.c.
YOURS_SOURCES += grader/native/yours/*.c grader/native/host/*.c

GRADER_FILES += $(RUBRIC_SOURCES) tests/grade grader/*.py grader/*/*.py grader/*.txt grader/sources.mk
GRADER_FILES += grader/diagnose/inside/*.py grader/glue/* grader/native/host/*.h grader/native/rubric/*.h BuddyAllocator.[ch] Ackerman.h
GRADER_FILES += workloads/workload.h workloads/random.h harness/base/statistics.h
GRADER_FILES += harness/measure/fill.h harness/base/clock.h grader/native/probe/* grader/samples/*/*

# What a student needs besides.
STUDENT_FILES += tests/yours grader/submission.mk grader/starter/write grader/starter/*.mk
STUDENT_FILES += grader/starter/*/* grader/starter/analysis.md grader/starter/time.gp
