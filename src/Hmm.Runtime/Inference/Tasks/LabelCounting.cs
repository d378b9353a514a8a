using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Training;

namespace Hmm.Inference;

/// <summary>The statistics of data in which every step has a label, which need no inference.</summary>
internal static unsafe class LabelCounting<T>
    where T : unmanaged
{
    /// <summary>About the most steps that a density is given at a time, and that its start is taken from.</summary>
    private const int ChunkSteps = 512;

    /// <summary>Whether every step that counts has a label, and one update from the counts gives the family's maximum.</summary>
    public static bool Suffices(in InferenceContext<T> context)
    {
        Family family = context.Emission.Family;
        bool allowsGaps = family.HasClosedForm(hasGaps: true);
        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            if (LabelsOf(context, sequence).Contains(Observation.Missing)
                || (!allowsGaps && HasGaps(context.Data.Slice(sequence, 0, context.StepsOf(sequence)), family.Dimensions)))
            {
                return false;
            }
        }

        return family.HasClosedForm(hasGaps: false);
    }

    /// <summary>Adds the counts of starts, stops and transitions, laid out as <see cref="ExpectedSums"/> are.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void CountChain(in InferenceContext<T> context, Span<double> counts)
    {
        int states = context.States;
        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> labels = LabelsOf(context, sequence);
            if (labels.IsEmpty)
            {
                continue;
            }

            double weight = context.Data.Weight(sequence);
            counts[labels[0]] += weight;
            counts[states + labels[^1]] += context.Transitions.Final is null ? 0 : weight;
            for (int t = 1; t < labels.Length; t++)
            {
                counts[((2 + labels[t - 1]) * states) + labels[t]] += weight;
            }
        }
    }

    /// <summary>Adds the family's statistics.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void CountEmissions(in InferenceContext<T> context, Span<double> statistics)
    {
        if (context.Emission.Family is not CategoricalFamily { Symbols: int size })
        {
            Visit(context, (Density)context.Emission.Family, statistics, scores: false);
            return;
        }

        for (int sequence = 0; sequence < context.Data.Count; sequence++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> labels = LabelsOf(context, sequence);
            ReadOnlySpan<T> symbols = context.Data[sequence];
            double weight = context.Data.Weight(sequence);
            for (int t = 0; t < labels.Length; t++)
            {
                int symbol = (int)SymbolRow.Of(symbols[t], size);
                if (symbol < size)
                {
                    statistics[(labels[t] * size) + symbol] += weight;
                }
            }
        }
    }

    /// <summary>ln p(observations | labels) under a family, given the statistics from <see cref="CountEmissions"/>.</summary>
    public static double Score(in InferenceContext<T> context, Family family, ReadOnlySpan<double> statistics) =>
        family is CategoricalFamily symbols
            ? Distribution.LogLikelihood(statistics, symbols.Probabilities.Values)
            : Visit(context, (Density)family, statistics: default, scores: true);

    /// <summary>Gives every state of a density the parameters of the data as a whole, from evenly spaced steps.</summary>
    public static void StartAlike(in InferenceContext<T> context, Density density, FitOptions options)
    {
        List<double> values = [];
        long gap = (context.Data.TotalSteps / ChunkSteps) + 1, step = 0;
        for (int sequence = 0; sequence < context.Data.Count; step -= context.StepsOf(sequence++))
        {
            for (; step < context.StepsOf(sequence); step += gap)
            {
                foreach (T value in context.Data.Slice(sequence, (int)step, 1))
                {
                    values.Add(Coordinates.From(value));
                }
            }
        }

        density.StartAlike(new PointSample([.. values], density.Dimensions), options);
    }

    private static ReadOnlySpan<int> LabelsOf(in InferenceContext<T> context, int sequence) =>
        new(context.Labels + context.Data.Offset(sequence), context.StepsOf(sequence));

    /// <summary>Whether a step has some of its values, but not all.</summary>
    private static bool HasGaps(ReadOnlySpan<T> values, int dimensions)
    {
        for (int first = 0; first < values.Length; first += dimensions)
        {
            for (int d = 1; d < dimensions; d++)
            {
                if (double.IsNaN(Coordinates.From(values[first + d])) != double.IsNaN(Coordinates.From(values[first])))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Scores the steps, or else adds their statistics. Short sequences share tiles.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double Visit(in InferenceContext<T> context, Density density, Span<double> statistics, bool scores)
    {
        int width = Lanes.Widest, stride = density.Count * width, dimensions = density.Dimensions, tileCount = ChunkSteps / width;
        using Scratch tileMemory = Scratch.Of<double>((long)tileCount * Tiles.Length(dimensions));
        using Scratch rowMemory = Scratch.Of<double>((long)(tileCount + Lanes.Most) * stride);
        double* tiles = (double*)tileMemory.Pointer, rows = (double*)rowMemory.Pointer;
        Span<(int Cell, double Weight)> points = stackalloc (int, double)[ChunkSteps];
        double total = 0;
        for (int sequence = 0, start = 0; sequence < context.Data.Count;)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            int count = 0;
            while (count < ChunkSteps && sequence < context.Data.Count)
            {
                ReadOnlySpan<int> labels = LabelsOf(context, sequence)[start..];
                int steps = Math.Min(labels.Length, ChunkSteps - count);
                Tiles.Put(tiles, dimensions, count, gap: 1, steps, context.Data.Slice(sequence, start, steps));
                foreach (int label in labels[..steps])
                {
                    points[count] = ((count / width * stride) + (label * width) + (count % width), context.Data.Weight(sequence));
                    count++;
                }

                (sequence, start) = steps == labels.Length ? (sequence + 1, 0) : (sequence, start + steps);
            }

            if (count == 0)
            {
                break;
            }

            int used = Tiles.For(count);
            Tiles.Put<T>(tiles, dimensions, count, gap: 1, (used * width) - count, []);
            density.Annotate(tiles, used);
            if (scores)
            {
                density.LogDensities(tiles, used, rows, stride);
                foreach ((int cell, double weight) in points[..count])
                {
                    total += weight * rows[cell];
                }
            }
            else
            {
                new Span<double>(rows, used * stride).Clear();
                foreach ((int cell, double weight) in points[..count])
                {
                    rows[cell] = weight;
                }

                density.Accumulate(tiles, used, rows, stride, statistics);
            }
        }

        return total;
    }
}
