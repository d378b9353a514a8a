using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace Hmm.Models;

/// <summary>Finds rows and cells in flat tables of parameters, and refuses an index that would land in another row.</summary>
/// <remarks>This file is also compiled into Hmm.Latent.</remarks>
internal static class Cells
{
    public static int Index(int index, int count, [CallerArgumentExpression(nameof(index))] string name = "") =>
        (uint)index < count
            ? index
            : throw new ArgumentOutOfRangeException(name, index, Invariant($"{name} must be from 0 to {count - 1}."));

    public static ReadOnlySpan<double> Row(
        ReadOnlySpan<double> table, int row, int rows, [CallerArgumentExpression(nameof(row))] string name = "") =>
        table.Slice(Index(row, rows, name) * (table.Length / rows), table.Length / rows);

    public static double At(ReadOnlySpan<double> row, int index, [CallerArgumentExpression(nameof(index))] string name = "") =>
        row[Index(index, row.Length, name)];

    /// <summary>A cell of one Gaussian's covariance matrix, in whichever form the matrices are kept.</summary>
    public static double CovarianceAt(
        ReadOnlySpan<double> table, CovarianceType type, int dimensions, int gaussian, int row, int column)
    {
        int cell = (Index(row, dimensions) * dimensions) + Index(column, dimensions);
        return type switch
        {
            CovarianceType.Full => table[(gaussian * dimensions * dimensions) + cell],
            CovarianceType.Tied => table[cell],
            _ when row != column => 0,
            CovarianceType.Diagonal => table[(gaussian * dimensions) + row],
            _ => table[gaussian],
        };
    }
}
