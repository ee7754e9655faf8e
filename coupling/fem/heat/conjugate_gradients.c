/* The loops of conjugate_gradients.py, which explains the method.

   Row k of the forward schedule is unknown order[k]. Its entries of L and of the remainder begin at
   starts[k] and starts[2n + k]. Row k of the backward schedule is unknown order[n + k], and its
   entries of U begin at starts[n + k]. A sweep takes `blocks` segments of its schedule, which begin
   at ends[0], ends[1], ... and do not depend on each other. */

#define AHEAD 256 /* entries, which are fetched so that they do not push the vectors out of the cache */
#define EACH_BLOCK _Pragma("omp parallel for if (threads > 1) num_threads(threads)")

static inline double product(const int *starts, const int *columns, const float *values,
                             const double *x) {
    double even = 0, odd = 0;
    int e = starts[0];
    __builtin_prefetch(columns + e + AHEAD, 0, 0);
    __builtin_prefetch(values + e + AHEAD, 0, 0);
    for (; e + 1 < starts[1]; e += 2) {
        even += values[e] * x[columns[e]];
        odd += values[e + 1] * x[columns[e + 1]];
    }
    return even + (e < starts[1] ? odd + values[e] * x[columns[e]] : odd);
}

/* Merges two matrices with sorted global columns, and sorts their entries into L, U and the
   remainder. Without `columns` it only counts them, into starts. `place` is the inverse of each
   schedule. `kind` is twice an unknown's block, plus one on a separator, and negative where the
   temperature is held. `slots` gets the place of each entry of the second matrix, or -1. */
void split(int n, const int *place, const int *kind, const int *a_starts, const int *a_global,
           const int *a_local, const double *a_values, const int *b_starts, const int *b_global,
           const int *b_local, int *starts, int *columns, float *values, int *slots) {
    for (int i = 0; i < n; i++) {
        int a = a_starts[i], b = b_starts[i], filled[3] = {0, 0, 0};
        int row[3] = {place[i], n + place[n + i], 2 * n + place[i]};
        while (a < a_starts[i + 1] || b < b_starts[i + 1]) {
            int has_a = a < a_starts[i + 1], has_b = b < b_starts[i + 1];
            int in_a = has_a && (!has_b || a_global[a] <= b_global[b]);
            int in_b = has_b && (!has_a || b_global[b] <= a_global[a]);
            int j = in_a ? a_local[a] : b_local[b], part = -1, slot = -1;
            if (j != i && kind[i] >= 0 && kind[j] >= 0) {
                if (kind[i] == kind[j]) part = j > i;
                else if (kind[i] % 2 != kind[j] % 2) part = kind[j] % 2;
                else if (kind[i] % 2) part = 2;
            }
            if (part >= 0 && !columns) starts[row[part] + 1]++;
            if (part >= 0 && columns) {
                slot = starts[row[part]] + filled[part]++;
                columns[slot] = j;
                values[slot] = in_a ? a_values[a] : 0;
            }
            if (in_b && columns) slots[b] = slot;
            a += in_a;
            b += in_b;
        }
    }
}

/* For each row of a sweep, the longest chain of rows in its own window that it waits for. `window`
   and `level` are by unknown. */
void levels(int n, const int *order, const int *starts, const int *columns, const int *window,
            int *level) {
    for (int k = 0; k < n; k++) {
        int i = order[k];
        level[i] = 0;
        for (int e = starts[k]; e < starts[k + 1]; e++) {
            int j = columns[e];
            if (j < n && window[j] == window[i] && level[j] >= level[i]) level[i] = level[j] + 1;
        }
    }
}

/* The diagonal that makes the sum of each row zero. */
void complete_diagonal(int threads, int blocks, const int *ends, int n, const int *order,
                       const int *starts, const int *columns, const float *values,
                       const double *weights, double *couplings) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++) {
        for (int k = ends[block]; k < ends[block + 1]; k++)
            couplings[order[k]] = product(starts + k, columns, values, weights) +
                                  product(starts + 2 * n + k, columns, values, weights);
        for (int k = n + ends[block]; k < n + ends[block + 1]; k++) {
            int i = order[k];
            couplings[i] = -weights[i] * (couplings[i] + product(starts + k, columns, values, weights));
        }
    }
}

/* The inverse pivots. Where obtuse cells would leave one too small, the diagonal stands in. */
void factorise(int threads, int blocks, const int *ends, int n, const int *order, const int *starts,
               const int *columns, const float *values, const double *diagonal,
               const double *storage, const double *weights, double *inverse, double *excess) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++)
        for (int k = ends[block]; k < ends[block + 1]; k++) {
            int i = order[k];
            double scale = 1 / (weights[i] * weights[i]), own = diagonal[i] * scale, pivot = own;
            for (int e = starts[k]; e < starts[k + 1]; e++)
                pivot -= (double)values[e] * values[e] * inverse[columns[e]];
            if (!(pivot > 0.5 * storage[i] * scale + 1e-14 * own)) pivot = own;
            inverse[i] = 1 / pivot;
            excess[i] = own - 2 * pivot;
        }
}

/* r = (P + L)⁻¹ (b / weights). The sums are r·Pr and r·r. */
void begin(int threads, int blocks, const int *ends, int n, const int *order, const int *starts,
           const int *columns, const float *values, const double *inverse, const double *b,
           const double *weights, double *r, double *p, double *sums) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++) {
        double energy = 0, squares = 0;
        for (int k = ends[block]; k < ends[block + 1]; k++) {
            int i = order[k];
            double heat = b[i] / weights[i] - product(starts + k, columns, values, r);
            r[i] = heat * inverse[i];
            p[i] = 0;
            energy += heat * r[i];
            squares += r[i] * r[i];
        }
        sums[2 * block] = energy;
        sums[2 * block + 1] = squares;
    }
}

/* p = P r + beta p, and t = (P + U)⁻¹ p. */
void backward(int threads, int blocks, const int *ends, int n, const int *order, const int *starts,
              const int *columns, const float *values, const double *inverse, const double *r,
              double *p, double *t, double beta) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++)
        for (int k = n + ends[block]; k < n + ends[block + 1]; k++) {
            int i = order[k];
            p[i] = r[i] / inverse[i] + beta * p[i];
            t[i] = (p[i] - product(starts + k, columns, values, t)) * inverse[i];
        }
}

/* u = (P + L)⁻¹ (p + (D − 2P + remainder) t). The transformed matrix times p is then t + u, and the
   sum is their product with p. */
void forward(int threads, int blocks, const int *ends, int n, const int *order, const int *starts,
             const int *columns, const float *values, const double *inverse, const double *excess,
             const double *p, const double *t, double *u, double *sums, int on_separator) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++) {
        double curvature = 0;
        for (int k = ends[block]; k < ends[block + 1]; k++) {
            int i = order[k];
            double heat = p[i] + excess[i] * t[i];
            if (on_separator) heat += product(starts + 2 * n + k, columns, values, t);
            u[i] = (heat - product(starts + k, columns, values, u)) * inverse[i];
            curvature += p[i] * (t[i] + u[i]);
        }
        sums[2 * block] = curvature;
    }
}

/* The step along p. `ends` are those of the blocks' own unknowns; the sums are as in `begin`. */
void advance(int threads, int blocks, const int *ends, const double *inverse, const double *t,
             const double *u, double *restrict x, double *restrict r, double *sums, double alpha) {
    EACH_BLOCK
    for (int block = 0; block < blocks; block++) {
        double energy = 0, squares = 0;
#pragma omp simd reduction(+ : energy, squares)
        for (int i = ends[block]; i < ends[block + 1]; i++) {
            x[i] += alpha * t[i];
            r[i] -= alpha * (t[i] + u[i]);
            energy += r[i] * r[i] / inverse[i];
            squares += r[i] * r[i];
        }
        sums[2 * block] = energy;
        sums[2 * block + 1] = squares;
    }
}
