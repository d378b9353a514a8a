using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>Transitions in continuous time: a step's matrix is exp(Q Δt), at the rates of the row that it leads into.</summary>
internal sealed unsafe class ContinuousTransitions<TLanes>(VaryingChain chain, ChainStructure structure, HmmKernels? generated)
    : VaryingTransitions<TLanes>(chain, structure, generated)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The logarithm of <see cref="MatrixExponential.LargestRate"/>, rounded down.</summary>
    private const double LargestLog = 690;

    /// <summary>A transition that is less likely than this is not counted, since its reciprocal could overflow.</summary>
    private const double LeastCounted = 1e-304;

    [MethodImpl(Lanes.Hot)]
    protected override void Evaluate(in Points points, int vectors, bool inLogs, double* matrices)
    {
        using Scratch room = Scratch.Of<TLanes>(MatrixExponential<TLanes>.RoomLength(Chain.States));
        var exponential = new MatrixExponential<TLanes>(Chain.States, (TLanes*)room.Pointer);
        var matrix = (TLanes*)matrices;
        FillRates(points, vectors, matrix);
        for (int v = 0; v < vectors; v++, matrix += WeightsPerStep)
        {
            exponential.Set(matrix, Interval(points, v));
            exponential.Evaluate(matrix);
            for (int cell = 0; inLogs && cell < WeightsPerStep; cell++)
            {
                matrix[cell] =
                    Chain.Structure.Transitions[cell] ? TLanes.Log(matrix[cell]) : TLanes.Broadcast(double.NegativeInfinity);
            }
        }
    }

    /// <remarks>
    /// Let H[j, i] = ξ[i, j] / P[i, j], and M be the mean of exp(Q u) H exp(Q (Δt − u)) over the interval. Then the chain is
    /// expected to spend the share M[i, i] of it in i, and to jump from i to j q[i, j] M[j, i] Δt times (Bladt and Sørensen,
    /// 2005).
    /// </remarks>
    [MethodImpl(Lanes.Hot)]
    protected override void Accumulate(in Points points, int vectors, double* xi, TransitionStatistics statistics)
    {
        int states = Chain.States, cells = WeightsPerStep;
        using Scratch room = Scratch.Of<TLanes>(MatrixExponential<TLanes>.RoomLength(states));
        using Scratch rateRoom = Scratch.Of<TLanes>((long)vectors * cells), directionRoom = Scratch.Of<TLanes>(cells);
        using Scratch matrixRoom = Scratch.Of<TLanes>(cells);
        TLanes* rates = (TLanes*)rateRoom.Pointer, direction = (TLanes*)directionRoom.Pointer;
        var matrix = (TLanes*)matrixRoom.Pointer;
        var exponential = new MatrixExponential<TLanes>(states, (TLanes*)room.Pointer);
        FillRates(points, vectors, rates);
        for (int v = 0; v < vectors; v++)
        {
            TLanes* pairs = (TLanes*)xi + ((nint)v * cells), rate = rates + ((nint)v * cells);
            TLanes interval = Interval(points, v);
            exponential.Set(rate, interval);
            exponential.Evaluate(matrix);
            for (int i = 0, cell = 0; i < states; i++)
            {
                for (int j = 0; j < states; j++, cell++)
                {
                    direction[(j * states) + i] =
                        TLanes.IfLess(TLanes.Broadcast(LeastCounted), matrix[cell], pairs[cell] / matrix[cell], default);
                }
            }

            // The pairs give way to the jumps, with the time in each state on the diagonal.
            exponential.Average(direction, matrix);
            for (int i = 0, cell = 0; i < states; i++)
            {
                for (int j = 0; j < states; j++, cell++)
                {
                    pairs[cell] = (i == j ? matrix[cell] : rate[cell] * matrix[(j * states) + i]) * interval;
                }
            }
        }

        for (int cell = 0; cell < cells; cell++)
        {
            statistics.Jumps[cell] += Total(xi + (cell * TLanes.Count), vectors);
        }

        if (Chain.Inputs > 0)
        {
            Regress(points, vectors, (TLanes*)xi, rates, statistics);
        }
    }

    /// <summary>Each move is a Poisson regression of its jumps, with the time in its state as the exposure.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Regress(in Points points, int vectors, TLanes* jumps, TLanes* rates, TransitionStatistics statistics)
    {
        nint states = Chain.States, cells = WeightsPerStep;
        using Scratch room = Scratch.Of<TLanes>(SampleLength(vectors)), etaRoom = Scratch.Of<TLanes>(vectors);
        var sample = new Sample(points, vectors, Chain.Shape.TransitionInputs, room.Pointer);
        var eta = (TLanes*)etaRoom.Pointer;
        for (int state = 0; state < states; state++)
        {
            TLanes* times = jumps + (state * (states + 1));
            for (int v = 0; v < vectors; v++)
            {
                TLanes interval = Interval(points, v);
                sample.Weights[v] = TLanes.IfLess(default, interval, times[v * cells] / interval, default);
            }

            sample.AddTo(statistics.Visits(state));
            foreach (Contrast contrast in Chain.Contrasts[state])
            {
                int cell = (state * (int)states) + contrast.Move;
                Predict(points, vectors, cell, eta, pitch: 1);
                for (nint v = 0; v < vectors; v++)
                {
                    TLanes expected = rates[(v * cells) + cell] * times[v * cells];
                    sample.Set(v, eta[v], jumps[(v * cells) + cell] - expected, expected);
                }

                sample.AddTo(statistics.Regression(state, contrast));
            }
        }
    }

    /// <summary>Fills a matrix of rates for each vector of points, with 0 on its diagonal.</summary>
    [MethodImpl(Lanes.Hot)]
    private void FillRates(in Points points, nint vectors, TLanes* rates)
    {
        nint cells = WeightsPerStep;
        double[] intensities = Chain.Matrix.Values;
        for (int cell = 0; cell < cells; cell++, rates++)
        {
            bool varies = Chain.Inputs > 0 && intensities[cell] > 0;
            if (varies)
            {
                Predict(points, vectors, cell, rates, cells);
            }

            TLanes constant = TLanes.Broadcast(Math.Clamp(intensities[cell], 0, MatrixExponential.LargestRate));
            for (nint at = 0; at < vectors * cells; at += cells)
            {
                rates[at] = varies ? Exponential<TLanes>.Of(TLanes.Min(rates[at], TLanes.Broadcast(LargestLog))) : constant;
            }
        }
    }

    /// <summary>The time since the row before; 0 at a sequence's first row, and in padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Interval(in Points points, int v)
    {
        int place = Chain.Shape.TimePlace.GetValueOrDefault();
        TLanes interval = ((TLanes*)points.Column(place))[v] - ((TLanes*)points.Column(place, lag: 1))[v];
        return TLanes.IfLess(default, interval, TLanes.Min(interval, TLanes.Broadcast(double.MaxValue)), default);
    }
}
