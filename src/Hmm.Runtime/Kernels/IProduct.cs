namespace Hmm.Kernels;

/// <summary>One way to apply a <see cref="PackedMatrix"/> to a row. A result row has room for whole panels.</summary>
internal unsafe interface IProduct
{
    /// <summary>Sets <c>result[j] = Σ_i row[i] weight[i, j]</c>.</summary>
    static abstract void Sum(PackedMatrix matrix, double* row, double* result);

    /// <summary>Sets <c>result[j] = max_i (row[i] + weight[i, j])</c>, and records the lowest <c>i</c> that gives it.</summary>
    static abstract void Max(PackedMatrix matrix, double* row, double* result, byte* winners);

    /// <summary>Adds <c>Σ_t alpha[t][i] weighted[t][j]</c>, over all lanes, to <c>counts[i][j]</c>.</summary>
    static abstract void Count(PackedMatrix matrix, double* alpha, double* weighted, nint stride, int steps, double* counts);
}
