/* The loops of conduction.py. */

#include <math.h>

#define AHEAD 256 /* entries, as in conjugate_gradients.c */

/* heat −= K Φ, edge by edge, so that what one node loses the other gains. */
void conduct(int threads, int n, const int *starts, const int *columns, const double *values,
             const double *kirchhoff, const double *ratio, double *heat) {
#pragma omp parallel for if (threads > 1) num_threads(threads)
    for (int i = 0; i < n; i++) {
        double sum = 0, own = kirchhoff[i];
        __builtin_prefetch(columns + starts[i] + AHEAD, 0, 0);
        __builtin_prefetch(values + starts[i] + AHEAD, 0, 0);
        __builtin_prefetch(values + starts[i] + AHEAD + 8, 0, 0);
        if (ratio)
            for (int e = starts[i]; e < starts[i + 1]; e++)
                sum += values[e] * (kirchhoff[columns[e]] - own) * (ratio[columns[e]] + ratio[i]);
        else
            for (int e = starts[i]; e < starts[i + 1]; e++)
                sum += values[e] * (kirchhoff[columns[e]] - own);
        heat[i] -= ratio ? sum / 2 : sum;
    }
}

double drift(int n, const double *old, const double *new) {
    double most = 0;
#pragma omp simd reduction(max : most)
    for (int i = 0; i < n; i++) {
        double moved = fabs((old[i] + 1e-3) / (new[i] + 1e-3) - 1);
        most = moved > most ? moved : most;
    }
    return most;
}
