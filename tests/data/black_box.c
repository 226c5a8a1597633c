/* A black box for the tests, as a library and as a program. Its one argument says what it computes. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *fzn_init(const char **args, size_t count) {
  fputs("made\n", stderr);
  return strdup(count > 0 ? args[0] : "");
}

void *fzn_clone(void *instance) { return fzn_init((const char **)&instance, 1); }

void fzn_free(void *instance) {
  fputs("freed\n", stderr);
  free(instance);
}

void fzn_blackbox(void *instance, const int64_t *x, size_t ints, const double *f, size_t floats, int64_t *y,
                  size_t int_results, double *g, size_t float_results) {
  if (!strcmp(instance, "mix")) {
    y[0] = (7 * x[0] * x[0] + 3 * x[1] + x[0] * x[2]) % 11;
    g[0] = f[0] * x[0];
  } else {
    /* The bounds of x0 + x1 <= x2, and f0 <= x0. */
    memcpy(y, x, ints * sizeof *y);
    memcpy(g, f, floats * sizeof *g);
    y[1] = x[5] - x[2];
    y[3] = x[5] - x[0];
    y[4] = x[0] + x[2];
    g[1] = x[1];
    if (y[0] < f[0]) y[0] = (int64_t)f[0] + ((int64_t)f[0] < f[0]);
  }
}

int main(int count, char **args) {
  int is_mix = !strcmp(args[1], "mix");
  size_t ints = is_mix ? 3 : 6, floats = is_mix ? 1 : 2, results = is_mix ? 1 : 6;
  for (int64_t x[6], y[6];;) {
    double f[2], g[2];
    for (size_t at = 0; at < ints; at++)
      if (scanf("%lld%*c", (long long *)&x[at]) != 1) return 0;
    for (size_t at = 0; at < floats; at++)
      if (scanf("%lf%*c", &f[at]) != 1) return 1;
    fzn_blackbox(args[1], x, ints, f, floats, y, results, g, floats);
    for (size_t at = 0; at < results; at++) printf("%lld%c", (long long)y[at], at + 1 < results ? ',' : ';');
    for (size_t at = 0; at < floats; at++) printf("%.17g%c", g[at], at + 1 < floats ? ',' : '\n');
    fflush(stdout);
  }
}
