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

/* A supernode is kept in panels of SIDE columns, and a panel in tiles of SIDE rows from its diagonal
   down, so that a sweep reads one stream. A tile has the entries under the diagonal, over their
   column's pivot, and else zeros. */
#define SIDE 8
#define AHEAD 1024 /* entries, of which the processor is told */
typedef float Floats __attribute__((vector_size(4 * SIDE), aligned(4)));
typedef double Doubles __attribute__((vector_size(8 * SIDE), aligned(8)));
#define WIDE(floats) __builtin_convertvector(floats, Doubles)
#define INLINE static inline __attribute__((always_inline))

static float *keep_panel(int width, int rows, const double *corner, size_t stride, float *kept,
                         double *inverse_pivots) {
    double inverse[SIDE];
    for (int k = 0; k < width; k++) {
        inverse[k] = 1 / corner[k * stride + k];
        inverse_pivots[k] = inverse[k] * inverse[k];
    }
    for (int i = 0; i < rows; i += SIDE)
        for (int k = 0; k < width; k++, kept += SIDE) {
            const double *from = corner + k * stride + i;
            if (i && i + SIDE <= rows)
                *(Floats *)kept = __builtin_convertvector(*(Doubles *)from * inverse[k], Floats);
            else
                for (int r = 0; r < SIDE; r++)
                    kept[r] = i + r > k && i + r < rows ? from[r] * inverse[k] : 0;
        }
    return kept;
}

/* Keeps the `inner` columns. */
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
        int width = MIN(columns[s + 1], inner) - columns[s];
        size_t height = row_starts[s + 1] - row_starts[s];
        float *kept = entries + entry_starts[s];
        for (int j = 0; j < width; j += SIDE)
            kept = keep_panel(MIN(SIDE, width - j), height - j,
                              (double *)w->factor->x + starts[s] + j * (height + 1), height, kept,
                              inverse_pivots + columns[s] + j);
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

INLINE void panel_downwards(int width, int tiles, const Floats *tile, Doubles *y) {
    for (int k = 0; k < width; k++) y[0] -= WIDE(tile[k]) * y[0][k];
    Doubles known = y[0];
    for (int i = 1; i < tiles; i++) {
        Doubles sum = y[i];
        tile += width;
        for (int k = 0; k < width; k += 2) __builtin_prefetch((float *)(tile + k) + AHEAD);
        for (int k = 0; k < width; k++) sum -= WIDE(tile[k]) * known[k];
        y[i] = sum;
    }
}

INLINE void panel_upwards(int width, int tiles, const Floats *first, Doubles *y) {
    Doubles sums[SIDE] = {0};
    for (int i = tiles - 1; i > 0; i--) {
        const Floats *tile = first + i * width;
        for (int k = 0; k < width; k += 2) __builtin_prefetch((float *)(tile + k) - AHEAD);
        for (int k = 0; k < width; k++) sums[k] += WIDE(tile[k]) * y[i];
    }
    double *own = (double *)y;
    for (int k = width - 1; k >= 0; k--) {
        double sum = 0;
        for (int r = 0; r < SIDE; r++) sum += sums[k][r];
        for (int r = SIDE - 1; r > k; r--) sum += first[k][r] * own[r];
        own[k] -= sum;
    }
}

/* Both take a `y` that is filled up with zeros to whole tiles. */
static void downwards(int width, int height, const float *entries, double *y) {
    for (int j = 0, tiles = howmany(height, SIDE); j < width; j += SIDE, tiles--) {
        if (j + SIDE <= width) panel_downwards(SIDE, tiles, (Floats *)entries, (Doubles *)(y + j));
        else panel_downwards(width - j, tiles, (Floats *)entries, (Doubles *)(y + j));
        entries += SIDE * SIDE * tiles;
    }
}

/* `entries` points behind the supernode's last. */
static void upwards(int width, int height, const float *entries, double *y) {
    for (int j = (width - 1) / SIDE * SIDE; j >= 0; j -= SIDE) {
        int tiles = howmany(height - j, SIDE);
        entries -= MIN(SIDE, width - j) * SIDE * tiles;
        if (j + SIDE <= width) panel_upwards(SIDE, tiles, (Floats *)entries, (Doubles *)(y + j));
        else panel_upwards(width - j, tiles, (Floats *)entries, (Doubles *)(y + j));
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
                double *own = x + n * (b == 1), *y = scratch + (n + SIDE) * (b == 1);
                memset(y + height, 0, SIDE * sizeof *y);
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
                double *y = scratch + (n + SIDE) * (b == 1);
                memset(y + height, 0, SIDE * sizeof *y);
                for (int i = 0; i < height; i++) y[i] = x[row[i]];
                upwards(width, height, entries + entry_starts[s + 1], y);
                for (int i = 0; i < width; i++) x[row[i]] = y[i];
            }
    }
}
