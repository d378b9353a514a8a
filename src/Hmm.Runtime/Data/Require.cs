using System.Runtime.InteropServices;

namespace Hmm.Data;

/// <summary>Checks that many public methods make.</summary>
internal static class Require
{
    /// <summary>Checks that an output is long enough.</summary>
    public static void Room(int length, long needed, string name)
    {
        if (length < needed)
        {
            throw new ArgumentException(
                $"{name} has room for {length} {(length == 1 ? "value" : "values")}, but {needed} are needed. "
                + "Pass a longer span, or call the overload that returns arrays.",
                name);
        }
    }

    /// <summary>Checks that writing an output cannot spoil another argument.</summary>
    public static void Apart<TOther, TOutput>(ReadOnlySpan<TOther> other, Span<TOutput> output, string name)
        where TOther : unmanaged
        where TOutput : unmanaged
    {
        if (typeof(TOther) == typeof(TOutput) && other.Overlaps(MemoryMarshal.Cast<TOutput, TOther>(output)))
        {
            throw new ArgumentException($"{name} overlaps another argument; give it memory of its own.", name);
        }
    }

    /// <summary>Checks that an output is long enough and clear of the input, and returns the part that will be written.</summary>
    public static Span<TOutput> Output<TOutput, TInput>(
        Span<TOutput> output, long needed, string name, ReadOnlySpan<TInput> input)
        where TOutput : unmanaged
        where TInput : unmanaged
    {
        Room(output.Length, needed, name);
        Apart(input, output[..(int)needed], name);
        return output[..(int)needed];
    }

    public static void Parameters(bool hasParameters)
    {
        if (!hasParameters)
        {
            throw new InvalidOperationException(
                "The model has no parameters yet. Call Fit or Initialize, or construct it from parameters.");
        }
    }

    /// <summary>Checks a limit on threads, in which -1 stands for all cores, and returns their number.</summary>
    public static int Threads(int most, string name) => most switch
    {
        > 0 => most,
        -1 => Environment.ProcessorCount,
        _ => throw new ArgumentOutOfRangeException(name, most, $"{name} must be at least 1, or -1 for all cores."),
    };

    /// <summary>Allocates the result of a method's allocating twin.</summary>
    public static TItem[] Array<TItem>(long length, string advice) => new TItem[ArrayLength(length, advice)];

    public static int ArrayLength(long length, string advice) => length <= System.Array.MaxLength
        ? (int)length
        : throw new ArgumentException($"No array holds {length} values; {advice}.");
}
