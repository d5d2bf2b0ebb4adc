/* A While program, translated by whilec and not optimized.
 *
 *     cc -O3 -fwrapv program.c -o program
 *     ./program NAME=VALUE...
 *
 * It needs gcc or clang, and -fwrapv, because arithmetic in While wraps around. */

#if defined __GNUC__ && !defined __clang__
#pragma GCC optimize("wrapv")
#endif

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Ends the run with an error at a line and column of the While program. */
__attribute__((cold, noinline, noreturn))
static void fail_at(const char *place, const char *message) {
    fflush(stdout);
    fprintf(stderr, "error at %s: %s\n", place, message);
    exit(1);
}

/* Whether the whole text is an integer that fits. */
static int parse_number(const char *text, int64_t *number) {
    char *end;
    errno = 0;
    *number = strtoll(text, &end, 10);
    return errno == 0 && end != text && *end == '\0';
}

/* Takes the initial values of variables from the command line. */
static void parse_inputs(int argc, char **argv, const char *const *names, int64_t *values) {
    for (int i = 1; i < argc; i++) {
        size_t length = strcspn(argv[i], "="), n = 0;
        while (names[n] && (strncmp(names[n], argv[i], length) != 0 || names[n][length])) n++;
        if (!names[n] || !argv[i][length] || !parse_number(argv[i] + length + 1, &values[n])) {
            fprintf(stderr, "error: `%s` is not NAME=VALUE for a variable of this program\n", argv[i]);
            exit(2);
        }
    }
}

/* The next integer of standard input. */
static int64_t read_number(const char *place) {
    char word[4097];
    int64_t number;
    if (scanf("%4096s", word) != 1) fail_at(place, "`read` found no number left in the input");
    if (!parse_number(word, &number)) fail_at(place, "`read` expected a 64-bit integer");
    return number;
}

/* How many indices run from the first to the last. A count that does not fit is saturated. */
static inline int64_t range_length(int64_t first, int64_t last) {
    __int128 length = (__int128)last - first + 1;
    return length < 0 ? -1 : length > INT64_MAX ? INT64_MAX : (int64_t)length;
}

/* An array of zeros. `malloc` tells the compiler that it overlaps no other. */
__attribute__((malloc))
static int64_t *new_array(int rank, const int64_t *lengths, const char *place) {
    const int64_t limit = INT64_C(1) << 40;
    __int128 count = 1;
    for (int i = 0; i < rank; i++) {
        if (lengths[i] < 0) fail_at(place, "the array has a negative size");
        if (lengths[i] > limit) fail_at(place, "the array is too large");
        count = count * lengths[i] > limit ? limit + 1 : count * lengths[i];
    }
    int64_t *elements = count > limit ? NULL : calloc(count ? count : 1, sizeof *elements);
    if (!elements) fail_at(place, "the array is too large");
    return elements;
}

/* One unsigned comparison tests both ends. */
static inline void check_index(int64_t offset, int64_t length, const char *place) {
    if ((uint64_t)offset >= (uint64_t)length) fail_at(place, "index out of bounds");
}

/* It comes before each division by a variable. */
static inline void check_divisor(int64_t divisor, const char *place) {
    if (divisor == 0) fail_at(place, "division by zero");
}

/* INT64_MIN / -1 wraps in While, but is undefined in C. */
static inline int64_t quotient_of(int64_t a, int64_t b) {
    return __builtin_expect(b == -1, 0) ? -a : a / b;
}

/* INT64_MIN % -1 is 0 in While, but is undefined in C. */
static inline int64_t remainder_of(int64_t a, int64_t b) {
    return __builtin_expect(b == -1, 0) ? 0 : a % b;
}

/* a + b, which must fit. */
static inline int64_t checked_add(int64_t a, int64_t b, const char *place) {
    if (__builtin_add_overflow(a, b, &a)) fail_at(place, "overflow");
    return a;
}

/* a - b, which must fit. */
static inline int64_t checked_sub(int64_t a, int64_t b, const char *place) {
    if (__builtin_sub_overflow(a, b, &a)) fail_at(place, "overflow");
    return a;
}

/* a * b, which must fit. */
static inline int64_t checked_mul(int64_t a, int64_t b, const char *place) {
    if (__builtin_mul_overflow(a, b, &a)) fail_at(place, "overflow");
    return a;
}

/* a / b, which must fit. */
static inline int64_t checked_div(int64_t a, int64_t b, const char *place) {
    if (a == INT64_MIN && b == -1) fail_at(place, "overflow");
    return a / b;
}
