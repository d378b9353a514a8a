using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Hmm.Latent.Models;

/// <summary>
/// Checks on arguments. A message starts with the member and its indices, by which a model file finds the line.
/// </summary>
internal static class Checks
{
    public static ArgumentException Fault(string member, FormattableString fault) =>
        new($"{member} {Invariant(fault)}.", member.Split('[')[0]);

    public static void RequireSize(int size, string unit, int most)
    {
        if (size < 1 || size > most)
        {
            throw new ArgumentOutOfRangeException(
                unit, Invariant($"The model has {size} {unit}; it must have from 1 to {most}."));
        }
    }

    public static int LengthOf(Array? values, string member) => values?.Length ?? throw Fault(member, $"is null");

    public static int WidthOf(double[][]? rows, string member) =>
        LengthOf(rows, member) == 0 ? 0 : LengthOf(rows![0], $"{member}[0]");

    /// <summary>The width of a matrix of loadings.</summary>
    public static int LatentsOf(double[][]? loadings, string member, int dimensions)
    {
        int latents = WidthOf(loadings, member);
        if (dimensions > 0 && (latents < 1 || latents > dimensions))
        {
            throw Fault(member, $"has {latents} columns, one for each latent; it must have from 1 to {dimensions}");
        }

        return latents;
    }

    /// <summary>Checks that loadings are all there, so that a small file cannot have a large model allocated.</summary>
    public static void RequireLoadings(double[][] loadings, string member, int dimensions, int latents)
    {
        RequireLength(loadings, member, dimensions, "dimension");
        for (int d = 0; d < dimensions; d++)
        {
            RequireVector(loadings[d], Invariant($"{member}[{d}]"), latents, "latent");
        }
    }

    public static void RequireLength(Array? values, string member, int length, string unit)
    {
        if (LengthOf(values, member) != length)
        {
            throw Fault(member, $"has length {values!.Length}; it must have length {length}, one entry for each {unit}");
        }
    }

    public static void RequireVector(double[] values, string member, int length, string unit)
    {
        RequireLength(values, member, length, unit);
        RequireFinite(values, member);
    }

    public static void RequireFinite(ReadOnlySpan<double> values, string member)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw Fault(Invariant($"{member}[{i}]"), $"is {values[i]}; it must be finite");
            }
        }
    }

    public static void RequireWholeRows(int length, string member, int width)
    {
        if (length % width != 0)
        {
            throw Fault(member, $"has length {length}; it must hold whole rows of {width} values");
        }
    }

    /// <summary>Checks that a span has room for some results of each row, and returns the part that they take.</summary>
    public static Span<TItem> Room<TItem>(Span<TItem> span, string member, int rows, long width) => span.Length >= rows * width
        ? span[..(int)(rows * width)]
        : throw Fault(
            member, $"has room for {span.Length} values, but {rows * width} are needed: {width} for each of {rows} rows");

    /// <summary>Checks that writing a result cannot spoil what is still to be read.</summary>
    public static void RequireApart<TItem, TResult>(ReadOnlySpan<TItem> other, Span<TResult> result, string member)
        where TItem : unmanaged
        where TResult : unmanaged
    {
        if (typeof(TItem) == typeof(TResult) && other.Overlaps(MemoryMarshal.Cast<TResult, TItem>(result)))
        {
            throw Fault(member, $"overlaps another argument; it must have memory of its own");
        }
    }

    /// <summary>Checks that each row, from row <paramref name="first"/> of the data on, has a posterior.</summary>
    public static void RequirePossible(ReadOnlySpan<double> logDensities, int first)
    {
        for (int i = 0; i < logDensities.Length; i++)
        {
            if (!double.IsFinite(logDensities[i]))
            {
                string start = Invariant($"The model gives row {first + i}");
                throw double.IsNegativeInfinity(logDensities[i])
                    ? new ImpossibleSequenceException(
                        $"{start} probability 0, so its hidden values have no posterior. If training never saw such a row, " +
                        "train with pseudo-counts in FitOptions.Priors and without frozen groups, or call Initialize first.",
                        sequence: 0,
                        step: first + i)
                    : new ArgumentException(Invariant($"{start} the log-density {logDensities[i]}; it must be finite."));
            }
        }
    }

    /// <summary>Allocates <paramref name="width"/> results for each row.</summary>
    public static TItem[] Allocate<TItem>(int rows, long width)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        return rows * width <= Array.MaxLength
            ? new TItem[rows * width]
            : throw new ArgumentException(
                Invariant($"{rows} rows of {width} results do not fit in an array. Ask for fewer at a time."));
    }
}
