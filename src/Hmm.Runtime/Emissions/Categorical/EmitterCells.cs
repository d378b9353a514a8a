using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.Core;
using Hmm.Training;

namespace Hmm.Emissions;

/// <summary>
/// The cells of a table of emissions that are above 0 when a fit starts, by symbol and then by state. Without a prior no other
/// cell can get a count or leave 0, so the fit's statistics need only these.
/// </summary>
internal sealed unsafe class EmitterCells
{
    private readonly List<(int State, int Symbol)> _cells;
    private readonly int _symbols;

    [MethodImpl(Lanes.Hot)]
    public EmitterCells(EmitterLists lists)
    {
        (_cells, _symbols) = (new(capacity: 2 * lists.Length), lists.Symbols);
        for (int symbol = 0; symbol < _symbols; symbol++)
        {
            for (EmitterPair* pair = lists.Pairs + symbol; pair is not null && pair->Count > 0; pair = pair->Next)
            {
                if (!pair->IsPadded)
                {
                    _cells.Add((pair->State0, symbol));
                }

                _cells.Add((pair->State1, symbol));
            }
        }
    }

    public ReadOnlySpan<(int State, int Symbol)> All => CollectionsMarshal.AsSpan(_cells);

    /// <summary>Adds <paramref name="weight"/> times two sums for each pair of the lists to a count for each cell.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Commit(EmitterLists lists, double* sums, double weight, Span<double> counts)
    {
        // The lists have the same order, but lack the cells that have since fallen to 0.
        ReadOnlySpan<(int State, int Symbol)> cells = All;
        EmitterPair* pairs = lists.Pairs, pair = null;
        for (int k = 0, previous = -1; k < cells.Length; previous = cells[k++].Symbol)
        {
            (int state, int symbol) = cells[k];
            pair = symbol == previous ? pair : pairs + symbol;
            while (pair->State1 < state && pair->Next is not null)
            {
                pair = pair->Next;
            }

            if (state == pair->State1 || state == pair->State0)
            {
                counts[k] += weight * sums[(2 * (pair - pairs)) + (state == pair->State1 ? 1 : 0)];
            }
        }
    }

    /// <summary>Adds statistics that count all emissions to some that count only the cells.</summary>
    /// <param name="all">The statistics to add.</param>
    /// <param name="first">Where the emissions begin in both.</param>
    /// <param name="total">The statistics to add to.</param>
    public void Gather(SufficientStatistics all, int first, SufficientStatistics total)
    {
        total.LogLikelihood += all.LogLikelihood;
        total.Observations += all.Observations;
        Distribution.AddScaled(all.Values[..first], 1, total.Values);
        for (int k = 0; k < _cells.Count; k++)
        {
            total.Values[first + k] += all.Values[first + (_cells[k].State * _symbols) + _cells[k].Symbol];
        }
    }

    /// <summary>Sets each row of a table from the counts of its cells. A row without counts keeps its values.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Normalize(ReadOnlySpan<double> counts, Span<double> table)
    {
        ReadOnlySpan<(int State, int Symbol)> cells = All;
        double[] totals = new double[table.Length / _symbols];
        for (int k = 0; k < cells.Length; k++)
        {
            totals[cells[k].State] += counts[k];
        }

        for (int k = 0; k < cells.Length; k++)
        {
            (int state, int symbol) = cells[k];
            if (totals[state] > 0 && double.IsFinite(totals[state]))
            {
                table[(state * _symbols) + symbol] = counts[k] / totals[state];
            }
        }
    }
}
