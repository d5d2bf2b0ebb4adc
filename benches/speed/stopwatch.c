/* Linked into each peer's program. It times `main` alone, as whilec times its run alone. */

#include <stdio.h>
#include <time.h>

static double started;

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

__attribute__((constructor)) static void start(void) {
    started = milliseconds();
}

__attribute__((destructor)) static void stop(void) {
    fprintf(stderr, "%f\n", milliseconds() - started);
}
