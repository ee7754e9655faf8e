/* The calls and the loops of cholesky.py. */

#include <string.h>
#include <suitesparse/cholmod.h>
#include <sys/param.h>

/* What CHOLMOD keeps between calls. It lives in an array of the caller's. */
typedef struct {
    cholmod_common common;
    cholmod_sparse matrix;
    cholmod_factor *factor;
} Workspace;

int workspace_bytes() { return sizeof(Workspace); }

/* Orders the matrix, whose lower triangle is given by columns, unless its `order` is given. `sizes`
   gets the numbers of supernodes and of their rows, and the operations of a factorisation. */
int analyse(double *memory, int n, int *starts, int *rows, double *entries, int dissect, int *order,
            double *sizes) {
    Workspace *w = (Workspace *)memory;
    cholmod_start(&w->common);
    w->common.print = 0;
    w->common.supernodal = CHOLMOD_SUPERNODAL;
    w->common.nmethods = 1;
    w->common.method[0].ordering = order ? CHOLMOD_GIVEN : dissect ? CHOLMOD_METIS : CHOLMOD_AMD;
    w->common.postorder = !order;
    w->matrix = (cholmod_sparse){.nrow = n, .ncol = n, .nzmax = starts[n], .p = starts, .i = rows,
                                 .x = entries, .stype = -1, .itype = CHOLMOD_INT,
                                 .xtype = CHOLMOD_REAL, .sorted = 1, .packed = 1};
    if ((w->factor = cholmod_analyze_p(&w->matrix, order, NULL, 0, &w->common))) {
        double found[] = {w->factor->nsuper, w->factor->ssize, w->common.fl};
        memcpy(sizes, found, sizeof found);
    }
    return w->common.status;
}

void structure(double *memory, int *order, int *columns, int *row_starts, int *rows) {
    const cholmod_factor *factor = ((Workspace *)memory)->factor;
    memcpy(order, factor->Perm, factor->n * sizeof(int));
    memcpy(columns, factor->super, (factor->nsuper + 1) * sizeof(int));
    memcpy(row_starts, factor->pi, (factor->nsuper + 1) * sizeof(int));
    memcpy(rows, factor->s, factor->ssize * sizeof(int));
}

/* Each of the `inner` columns is kept from under its diagonal on, and over that diagonal. */
int factorise(double *memory, int threads, int inner, const int *entry_starts, float *entries,
              double *inverse_pivots) {
    Workspace *w = (Workspace *)memory;
    w->common.nthreads_max = threads;
    cholmod_factorize(&w->matrix, w->factor, &w->common);
    if (w->common.status) return w->common.status;
    const int *columns = w->factor->super, *row_starts = w->factor->pi, *starts = w->factor->px;
#pragma omp parallel for if (threads > 1) num_threads(threads) schedule(static, 1)
    for (size_t s = 0; s < w->factor->nsuper; s++) {
        if (columns[s] >= inner) continue;
        int height = row_starts[s + 1] - row_starts[s];
        const double *column = (double *)w->factor->x + starts[s];
        float *kept = entries + entry_starts[s];
        for (int j = 0; columns[s] + j < MIN(columns[s + 1], inner); j++, column += height) {
            double inverse = 1 / column[j];
            inverse_pivots[columns[s] + j] = inverse * inverse;
            for (int i = j + 1; i < height; i++) *kept++ = column[i] * inverse;
        }
    }
    return 0;
}

/* The factor's other columns, each as a row of a dense matrix. */
void border(double *memory, int inner, double *dense) {
    const cholmod_factor *factor = ((Workspace *)memory)->factor;
    const int *columns = factor->super, *row_starts = factor->pi, *starts = factor->px;
    for (size_t s = 0; s < factor->nsuper; s++) {
        const int *row = (int *)factor->s + row_starts[s];
        size_t height = row_starts[s + 1] - row_starts[s];
        for (int j = MAX(inner - columns[s], 0); columns[s] + j < columns[s + 1]; j++) {
            const double *column = (double *)factor->x + starts[s] + j * height;
            double *to = dense + (columns[s] + j - inner) * (factor->n - inner);
            for (size_t i = j; i < height; i++) to[row[i] - inner] = column[i];
        }
    }
}

void release(double *memory) {
    Workspace *w = (Workspace *)memory;
    cholmod_free_factor(&w->factor, &w->common);
    cholmod_finish(&w->common);
}

#define PANEL 4    /* columns at a time */
#define AHEAD 1024 /* entries */

/* The processor cannot foresee the order in which a panel's columns are read. */
static inline void prefetch(const float *entries, int count) {
    for (int e = 0; e < count; e += 16) __builtin_prefetch(entries + e);
}

static void downwards(int width, int height, const float *entries, double *restrict y) {
    int j = 0;
    for (; j + PANEL <= width; j += PANEL) {
        const float *c[PANEL]; /* by the row's place in the supernode */
        prefetch(entries + AHEAD, PANEL * (height - j));
        for (int k = 0; k < PANEL; k++) {
            c[k] = entries - (j + k + 1);
            entries += height - (j + k + 1);
            for (int i = j + k + 1; i < j + PANEL; i++) y[i] -= c[k][i] * y[j + k];
        }
        double y0 = y[j], y1 = y[j + 1], y2 = y[j + 2], y3 = y[j + 3];
#pragma omp simd simdlen(8)
        for (int i = j + PANEL; i < height; i++)
            y[i] -= c[0][i] * y0 + c[1][i] * y1 + c[2][i] * y2 + c[3][i] * y3;
    }
    for (; j < width; entries += height - ++j) {
        double own = y[j];
#pragma omp simd simdlen(8)
        for (int i = j + 1; i < height; i++) y[i] -= entries[i - j - 1] * own;
    }
}

/* `entries` points behind the supernode's last. */
static void upwards(int width, int height, const float *entries, double *restrict y) {
    int j = width;
    for (; j >= PANEL; j -= PANEL) {
        const float *c[PANEL];
        prefetch(entries - AHEAD - PANEL * (height - j + PANEL), PANEL * (height - j + PANEL));
        for (int k = PANEL - 1; k >= 0; k--) {
            entries -= height - (j - PANEL + k + 1);
            c[k] = entries - (j - PANEL + k + 1);
        }
        double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd simdlen(8) reduction(+ : s0, s1, s2, s3)
        for (int i = j; i < height; i++)
            s0 += c[0][i] * y[i], s1 += c[1][i] * y[i], s2 += c[2][i] * y[i], s3 += c[3][i] * y[i];
        double sums[PANEL] = {s0, s1, s2, s3};
        for (int k = PANEL - 1; k >= 0; k--) {
            for (int i = j - PANEL + k + 1; i < j; i++) sums[k] += c[k][i] * y[i];
            y[j - PANEL + k] -= sums[k];
        }
    }
    for (; j > 0; j--) {
        double sum = 0;
        entries -= height - j;
#pragma omp simd simdlen(8) reduction(+ : sum)
        for (int i = j; i < height; i++) sum += entries[i - j] * y[i];
        y[j - 1] -= sum;
    }
}

/* These two solve L D Lᵀ x = b in the factor's order. The supernodes of `branch` 0 and 1 are subtrees,
   which are swept at once; those of `branch` 2 are their ancestors. `x` has room for two vectors. */
void forwards(int threads, int n, int supernodes, const int *branch, const int *columns,
              const int *row_starts, const int *rows, const int *entry_starts, const float *entries,
              const double *inverse_pivots, double *scratch, double *x) {
    /* The second branch adds to a copy of its own, as both reach the same ancestors. */
    for (int i = columns[supernodes]; i < n; i++) x[n + i] = 0;
    for (int s = 0; s < supernodes; s++)
        for (int i = columns[s]; i < columns[s + 1]; i++) x[n + i] = branch[s] == 1 ? x[i] : 0;
    for (int first = 0; first < 4; first += 2) {
#pragma omp parallel for if (threads > 1 && !first) num_threads(2)
        for (int b = first; b < 2 + first / 2; b++)
            for (int s = 0; s < supernodes; s++) {
                if (branch[s] != b) continue;
                int width = columns[s + 1] - columns[s], height = row_starts[s + 1] - row_starts[s];
                const int *row = rows + row_starts[s];
                double *own = x + n * (b == 1), *y = scratch + n * (b == 1);
                for (int i = 0; i < height; i++) y[i] = own[row[i]];
                for (int i = 0; b == 2 && i < width; i++) y[i] += x[n + row[i]];
                downwards(width, height, entries + entry_starts[s], y);
                for (int i = 0; i < width; i++) x[row[i]] = y[i] * inverse_pivots[row[i]];
                for (int i = width; i < height; i++) own[row[i]] = y[i];
            }
    }
    for (int i = columns[supernodes]; i < n; i++) x[i] += x[n + i];
}

void backwards(int threads, int n, int supernodes, const int *branch, const int *columns,
               const int *row_starts, const int *rows, const int *entry_starts,
               const float *entries, double *scratch, double *x) {
    for (int first = 2; first >= 0; first -= 2) {
#pragma omp parallel for if (threads > 1 && !first) num_threads(2)
        for (int b = first; b < 2 + first / 2; b++)
            for (int s = supernodes - 1; s >= 0; s--) {
                if (branch[s] != b) continue;
                int width = columns[s + 1] - columns[s], height = row_starts[s + 1] - row_starts[s];
                const int *row = rows + row_starts[s];
                double *y = scratch + n * (b == 1);
                for (int i = 0; i < height; i++) y[i] = x[row[i]];
                upwards(width, height, entries + entry_starts[s + 1], y);
                for (int i = 0; i < width; i++) x[row[i]] = y[i];
            }
    }
}
