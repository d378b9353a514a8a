using Hmm.Data;

namespace Hmm.LinearSystems;

/// <summary>The checks on spans that a call fills, and the arrays of the twins that allocate.</summary>
internal static class Destinations
{
    /// <summary>Checks that a span has room and is not the input, and returns the part of it that will be written.</summary>
    public static Span<double> Required(Span<double> span, long needed, string name, ReadOnlySpan<double> input = default) =>
        Require.Output(span, needed, name, input);

    /// <summary>The same for a span that the caller may leave empty.</summary>
    public static Span<double> Optional(Span<double> span, long needed, string name, ReadOnlySpan<double> input = default) =>
        span.IsEmpty ? span : Required(span, needed, name, input);

    /// <summary>Counts the steps of a span whose length says how many to write.</summary>
    public static int CountSteps(Span<double> span, int width, string name) => span.Length % width == 0
        ? span.Length / width
        : throw new ArgumentException($"{name} has length {span.Length}; it must hold whole steps of {width} values.", name);

    /// <summary>Checks that the outputs of one call, cut to what will be written, do not overlap each other.</summary>
    public static void RequireApart(Span<double> a, Span<double> b, Span<double> c = default, Span<double> d = default)
    {
        if (a.Overlaps(b) || a.Overlaps(c) || a.Overlaps(d) || b.Overlaps(c) || b.Overlaps(d) || c.Overlaps(d))
        {
            throw new ArgumentException("Two of the outputs overlap; give each memory of its own.");
        }
    }

    public static double[] New(int steps, int size) => new double[Length(steps, size)];

    /// <summary>Checks that a result fits an array. Call it on the largest of several, before any is allocated.</summary>
    public static int Length(int steps, int size) => Require.ArrayLength((long)steps * size, "ask for fewer steps at a time");
}
