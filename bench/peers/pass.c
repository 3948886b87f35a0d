/* One forward Runge-Kutta pass and its adjoint, around the functions that straight_c.py writes to
   model.h. It prints the least time of a pass, J, and J's slope along a rise in all the controls. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "model.h"

enum { STEPS = 1000, RUNS = 200 };

static double stages[STEPS][4][N], controls[2 * STEPS + 1][M], gradient[2 * STEPS + 1][M];
static const double h = END / STEPS, weights[4] = {1, 2, 2, 1}, reach[4] = {0.5, 0.5, 1, 0};
static const int point[4] = {0, 1, 1, 2};

static double forward(void) {
    double x[N + 1] = INITIAL;
    for (int step = 0; step < STEPS; step++) {
        double stage[N], sum[N + 1] = {0};
        for (int i = 0; i < N; i++) stage[i] = x[i];
#pragma GCC unroll 4
        for (int s = 0; s < 4; s++) {
            double rate[N + 1];
            for (int i = 0; i < N; i++) stages[step][s][i] = stage[i];
            rates(stage, controls[2 * step + point[s]], rate);
            for (int i = 0; i <= N; i++) sum[i] += weights[s] * rate[i];
            for (int i = 0; i < N; i++) stage[i] = x[i] + reach[s] * h * rate[i];
        }
        for (int i = 0; i <= N; i++) x[i] += h / 6 * sum[i];
    }
    return x[N];
}

static double backward(void) {
    double p[N] = {0}, total = 0;
    for (int k = 0; k <= 2 * STEPS; k++)
        for (int j = 0; j < M; j++) gradient[k][j] = 0;
    for (int step = STEPS - 1; step >= 0; step--) {
        double stage[N], sum[N] = {0};
        for (int i = 0; i < N; i++) stage[i] = p[i];
#pragma GCC unroll 4
        for (int s = 3; s >= 0; s--) {
            double slope[N + M];
            int k = 2 * step + point[s];
            slopes(stages[step][s], controls[k], stage, slope);
            for (int i = 0; i < N; i++) sum[i] += weights[s] * slope[i];
            for (int i = 0; i < N; i++) stage[i] = p[i] + reach[3 - s] * h * slope[i];
            for (int j = 0; j < M; j++) gradient[k][j] += weights[s] * h / 6 * slope[N + j];
        }
        for (int i = 0; i < N; i++) p[i] += h / 6 * sum[i];
    }
    for (int k = 0; k <= 2 * STEPS; k++)
        for (int j = 0; j < M; j++) total += gradient[k][j];
    return total;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(void) {
    volatile double middle[M] = MIDDLE, objective, slope;
    double least = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        for (int k = 0; k <= 2 * STEPS; k++)
            for (int j = 0; j < M; j++) controls[k][j] = middle[j];
        double start = now();
        objective = forward();
        slope = backward();
        least = fmin(least, now() - start);
    }
    printf("%.17g %.17g %.17g\n", least, objective, slope);
}
