using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>Transitions on inputs: each row of a step's matrix is the softmax of its predictors.</summary>
internal sealed unsafe class LogitTransitions<TLanes>(VaryingChain chain, ChainStructure structure, HmmKernels? generated)
    : VaryingTransitions<TLanes>(chain, structure, generated)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>No predictor counts as further below its row's largest, so that no input makes a transition impossible.</summary>
    private const double Deepest = -700;

    [MethodImpl(Lanes.Hot)]
    protected override void Evaluate(in Points points, int vectors, bool inLogs, double* matrices)
    {
        int states = Chain.States, cells = WeightsPerStep;
        for (int state = 0; state < states; state++)
        {
            TLanes* rows = (TLanes*)matrices + (state * states);
            int[] live = Chain.Live[state];
            for (nint v = 0; live.Length < states && v < vectors; v++)
            {
                Lanes.Fill(rows + (v * cells), TLanes.Broadcast(inLogs ? double.NegativeInfinity : 0), states);
            }

            foreach (int next in live)
            {
                Predict(points, vectors, (state * states) + next, rows + next, cells);
            }

            Softmax(live, rows, rows, vectors, cells, inLogs);
        }
    }

    /// <remarks>
    /// With n departures from a state, the gradient by η[j] is ξ[j] − n p[j] = Σ (ξ[j] p[k] − ξ[k] p[j]) over k, and the curvature
    /// is the sum of n p[j] p[k] (dη[j] − dη[k])² over pairs. So each pair of moves is a weighted regression.
    /// </remarks>
    [MethodImpl(Lanes.Hot)]
    protected override void Accumulate(in Points points, int vectors, double* xi, TransitionStatistics statistics)
    {
        nint states = Chain.States, cells = WeightsPerStep;
        using Scratch room = Scratch.Of<TLanes>(SampleLength(vectors)), departureRoom = Scratch.Of<TLanes>(vectors);
        using Scratch etaRoom = Scratch.Of<TLanes>(vectors * states), chanceRoom = Scratch.Of<TLanes>(vectors * states);
        TLanes* departures = (TLanes*)departureRoom.Pointer, eta = (TLanes*)etaRoom.Pointer, p = (TLanes*)chanceRoom.Pointer;
        var sample = new Sample(points, vectors, Chain.Shape.TransitionInputs, room.Pointer);
        bool hasAllPairs = TransitionStatistics.HasAllPairs(Chain.Shape);
        for (int state = 0; state < states; state++)
        {
            TLanes* moves = (TLanes*)xi + (state * states);
            Lanes.Fill(departures, default, vectors);
            foreach (int next in Chain.Live[state])
            {
                Predict(points, vectors, (state * (int)states) + next, eta + next, states);
                for (nint v = 0; v < vectors; v++)
                {
                    departures[v] += moves[(v * cells) + next];
                }
            }

            Softmax(Chain.Live[state], eta, p, vectors, states, inLogs: false);
            Lanes.Copy(departures, sample.Weights, vectors);
            sample.AddTo(statistics.Visits(state));
            foreach (Contrast contrast in Chain.Contrasts[state])
            {
                (nint j, nint k) = (contrast.Move, contrast.Against);
                for (nint v = 0; v < vectors; v++)
                {
                    TLanes* move = moves + (v * cells), chance = p + (v * states);
                    TLanes expected = departures[v] * chance[j], difference = eta[(v * states) + j] - eta[(v * states) + k];
                    if (hasAllPairs)
                    {
                        sample.Set(v, difference, (move[j] * chance[k]) - (move[k] * chance[j]), expected * chance[k]);
                    }
                    else
                    {
                        sample.Set(v, difference, move[j] - expected, expected);
                    }
                }

                sample.AddTo(statistics.Regression(state, contrast));
            }
        }
    }

    /// <summary>Turns the live cells of a row of predictors, for each vector of points, into probabilities or their logarithms.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Softmax(int[] live, TLanes* eta, TLanes* result, nint vectors, nint pitch, bool inLogs)
    {
        TLanes deepest = TLanes.Broadcast(Deepest), one = TLanes.Broadcast(1);
        if (live is [int first, int second] && !inLogs)
        {
            // Two moves need only one exponential.
            for (nint v = 0; v < vectors; v++, eta += pitch, result += pitch)
            {
                TLanes lead = eta[first] - eta[second];
                TLanes odds = Exponential<TLanes>.Of(TLanes.Max(TLanes.Min(lead, default(TLanes) - lead), deepest));
                TLanes larger = one / (one + odds), smaller = odds * larger;
                result[first] = TLanes.IfLess(lead, default, smaller, larger);
                result[second] = TLanes.IfLess(lead, default, larger, smaller);
            }

            return;
        }

        for (nint v = 0; v < vectors; v++, eta += pitch, result += pitch)
        {
            TLanes largest = TLanes.Broadcast(double.MinValue), total = default;
            foreach (int j in live)
            {
                largest = TLanes.Max(largest, eta[j]);
            }

            foreach (int j in live)
            {
                TLanes log = TLanes.Max(eta[j] - largest, deepest), weight = Exponential<TLanes>.Of(log);
                result[j] = inLogs ? log : weight;
                total += weight;
            }

            TLanes scale = inLogs ? Logarithm<TLanes>.Of(total) : one / total;
            foreach (int j in live)
            {
                result[j] = inLogs ? result[j] - scale : result[j] * scale;
            }
        }
    }
}
