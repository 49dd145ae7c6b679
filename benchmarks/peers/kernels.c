/* The peers of the `kernels` benchmark, which compiles this file and calls it on its own arrays. */

/* The triad of McCalpin's STREAM. */
void triad(int threads, int n, const double *restrict b, const double *restrict c, double *restrict a)
{
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int i = 0; i < n; i++)
        a[i] = b[i] + 3.0 * c[i];
}

static inline double row_times(int i, const int *starts, const int *columns, const double *values, const double *x)
{
    double sum = 0;
    for (int k = starts[i]; k < starts[i + 1]; k++)
        sum += values[k] * x[columns[k]];
    return sum;
}

/* y = Ax. */
void product(int threads, int n, const int *starts, const int *columns, const double *values,
             const double *restrict x, double *restrict y)
{
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int i = 0; i < n; i++)
        y[i] = row_times(i, starts, columns, values, x);
}

/* A step of a three-term recurrence, in one pass: y = beta * scale * (b - Ax) + alpha * x + (1 - alpha) * y. */
void smoothing_step(int threads, int n, const int *starts, const int *columns, const double *values,
                    double alpha, double beta, const double *restrict scale, const double *restrict b,
                    const double *restrict x, double *restrict y)
{
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int i = 0; i < n; i++)
        y[i] = beta * scale[i] * (b[i] - row_times(i, starts, columns, values, x)) + alpha * x[i] + (1 - alpha) * y[i];
}
