using System.Runtime.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// Classes of states whose paths never meet: the blocks of a block-diagonal chain, or the phases of a periodic one. Each class
/// leads to one class only, and no two lead to the same.
/// </summary>
/// <remarks>
/// Such a chain never forgets the weights of its classes. But the recurrence is linear in each, so checkpoints that came from the
/// wrong weights need only be multiplied by a factor for each class. A class goes by the number of one of its states.
/// </remarks>
internal readonly unsafe struct SeparateClasses(int* memory, int states)
{
    private readonly int* _classOf = memory;

    // For each class: the one that it leads to, and the one that leads to it.
    private readonly int* _next = memory + states;
    private readonly int* _previous = memory + (2 * states);

    // The classes in the order of their cycles, one cycle after another; and where each class is among them.
    private readonly int* _order = memory + (3 * states);
    private readonly Place* _places = (Place*)(memory + (4 * states));

    /// <summary>The values of memory that it needs.</summary>
    public static int Length(int states) => (4 + (sizeof(Place) / sizeof(int))) * states;

    /// <summary>Finds the smallest classes, and tells whether there are several.</summary>
    public bool Find(TransitionModel transitions)
    {
        for (int j = 0; j < states; j++)
        {
            _classOf[j] = j;
        }

        int count = states, before;
        do
        {
            before = count;
            new Span<int>(_next, states).Fill(-1);
            new Span<int>(_previous, states).Fill(-1);
            for (int i = 0; i < states && count > 1; i++)
            {
                foreach (int j in transitions.Targets[i])
                {
                    if (transitions.CanOccur((i * states) + j))
                    {
                        count -= Link(ref _next[ClassOf(i)], j) + Link(ref _previous[ClassOf(j)], i);
                    }
                }
            }
        }
        while (count > 1 && count < before);

        if (count > 1)
        {
            ListCycles();
        }

        return count > 1;
    }

    /// <summary>
    /// If a true checkpoint differs from the one that was used only in the weights of the classes, makes the checkpoints that
    /// came from that one right. Otherwise, or if underflow might then matter, it changes nothing.
    /// </summary>
    /// <param name="truth">The true checkpoint.</param>
    /// <param name="used">The one that was used.</param>
    /// <param name="table">The segments.</param>
    /// <param name="first">The segment that started from it.</param>
    /// <param name="count">How many segments ran on from there, itself included.</param>
    /// <param name="backward">The direction.</param>
    [MethodImpl(Lanes.Hot)]
    public bool TryReweigh(Checkpoint truth, Checkpoint used, in SegmentTable table, int first, int count, bool backward)
    {
        using Scratch memory = Scratch.Of<Factors>(states), spare = Scratch.Of<double>(Checkpoint.Length(states));
        var factors = (Factors*)memory.Pointer;
        if (!FindFactors(truth, used, factors))
        {
            return false;
        }

        // The first run is a trial, on copies.
        for (int run = 0; run < 2; run++)
        {
            (int steps, double lastTotal) = (0, 1);
            for (int n = 0; n < count; n++)
            {
                int k = backward ? first - n : first + n;
                Segment segment = table.Segments[k];
                Checkpoint checkpoint = backward ? table.Backward[k] : table.Forward[k];
                if ((backward ? segment.After : segment.Before).IsNone || double.IsNaN(checkpoint.LogScale))
                {
                    break;
                }

                if (run == 0)
                {
                    checkpoint.CopyTo(new Checkpoint((double*)spare.Pointer, states));
                    checkpoint = new Checkpoint((double*)spare.Pointer, states);
                }

                steps += segment.Steps;
                if (!Reweigh(checkpoint, factors, steps, backward, ref lastTotal))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private int ClassOf(int state)
    {
        while (_classOf[state] != state)
        {
            state = _classOf[state] = _classOf[_classOf[state]];
        }

        return state;
    }

    /// <summary>Makes a state the neighbour of a class, or merges it with the neighbour so far. Returns the merges.</summary>
    private int Link(ref int neighbour, int state)
    {
        int known = neighbour < 0 ? ClassOf(state) : ClassOf(neighbour), own = ClassOf(state);
        neighbour = _classOf[own] = known;
        return own == known ? 0 : 1;
    }

    /// <summary>A line of classes that ends is listed as a cycle too, which no probability goes round.</summary>
    private void ListCycles()
    {
        new Span<Place>(_places, states).Clear();
        for (int j = 0, listed = 0; j < states; j++)
        {
            _classOf[j] = ClassOf(j);
            if (_classOf[j] != j || _places[j].Period > 0)
            {
                continue;
            }

            (int first, int start) = (j, listed);
            while (_previous[first] >= 0 && _previous[first] != j)
            {
                first = _previous[first];
            }

            _order[listed++] = first;
            for (int next = _next[first]; next >= 0 && next != first; next = _next[next])
            {
                _order[listed++] = next;
            }

            for (int k = start; k < listed; k++)
            {
                _places[_order[k]] = new Place(start, listed - start, k - start);
            }
        }
    }

    /// <summary>The class that a state's value came from, this many steps earlier in the sweep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Origin(int state, int steps, bool backward)
    {
        (int start, int period, int phase) = _places[_classOf[state]];
        phase += backward ? steps % period : period - (steps % period);
        return _order[start + (phase < period ? phase : phase - period)];
    }

    /// <summary>Tells whether the two rows are proportional within each class.</summary>
    private bool FindFactors(Checkpoint truth, Checkpoint used, Factors* factors)
    {
        new Span<Factors>(factors, states).Clear();
        for (int j = 0; j < states; j++)
        {
            Factors* own = factors + _classOf[j];
            if (own->Carry == 0 && used.Carry[j] > 0)
            {
                own->Carry = truth.Carry[j] / used.Carry[j];
            }

            if (used.Bounds[j] > 0)
            {
                own->Bounds = Math.Max(own->Bounds, truth.Bounds[j] / used.Bounds[j]);
            }
            else if (truth.Bounds[j] > 0)
            {
                own->Lost = Math.Max(own->Lost, truth.Bounds[j] / used.Carry[j]);
            }
        }

        for (int j = 0; j < states; j++)
        {
            // A run forgets a bound that is negligible beside its state, so the bounds may not gain much on the carry.
            Factors own = factors[_classOf[j]];
            double scaled = own.Carry * used.Carry[j];
            bool boundsGain = used.Carry[j] > 0 && own.Bounds > Guard.Agreement * Guard.Margin * own.Carry;
            if (boundsGain || !(Math.Abs(truth.Carry[j] - scaled) <= Guard.Agreement * scaled))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Applies the factors to a checkpoint, and tells whether it is still far from underflow.</summary>
    /// <param name="checkpoint">The checkpoint, which is scaled to sum to 1 again.</param>
    /// <param name="factors">Those of each class.</param>
    /// <param name="steps">The steps since the place where they were found.</param>
    /// <param name="backward">The direction.</param>
    /// <param name="lastTotal">What the checkpoint before it was divided by; receives the same for this one.</param>
    [MethodImpl(Lanes.Hot)]
    private bool Reweigh(Checkpoint checkpoint, Factors* factors, int steps, bool backward, ref double lastTotal)
    {
        Span<double> carry = checkpoint.Carry, bounds = checkpoint.Bounds, last = checkpoint.Last;
        double total = 0;
        for (int j = 0; j < states; j++)
        {
            total += (backward ? carry[j] : last[j]) * factors[Origin(j, backward ? steps : steps - 1, backward)].Carry;
        }

        double largest = 0, lastBound = Guard.Underflow, allBounds = 0;
        for (int j = 0; j < states; j++)
        {
            Factors own = factors[Origin(j, steps, backward)].Over(total);
            double value = own.Carry * carry[j], bound = (own.Lost * carry[j]) + (own.OfLosses * bounds[j]);
            carry[j] = value < Guard.DropBelow ? 0 : value;
            bounds[j] = carry[j] > Guard.Margin * bound ? 0 : Math.Max(bound + (value - carry[j]), Guard.CheckpointBound);
            (largest, allBounds) = (Math.Max(largest, own.OfLosses), allBounds + bounds[j]);
            if (!backward)
            {
                own = factors[Origin(j, steps - 1, backward)].Over(total);
                lastBound += own.Lost * last[j];
                last[j] *= own.Carry;
            }
        }

        checkpoint.LastBound = backward ? 0 : lastBound + (largest * checkpoint.LastBound);
        checkpoint.LogScale += Math.Log(total / lastTotal);
        lastTotal = total;
        return total is > Guard.DeepestFall and < 1 / Guard.DeepestFall
            && Guard.CountingMargin * (allBounds + checkpoint.LastBound) < 1;
    }

    /// <summary>Where a class's cycle starts in the list, how many classes it has, and which of them this one is.</summary>
    private readonly record struct Place(int Start, int Period, int Phase);

    /// <summary>
    /// In one class, the true carry is <see cref="Carry"/> times the used one. What it has lost is at most <see cref="Lost"/>
    /// times the used carry, plus <see cref="Bounds"/> times the used bounds.
    /// </summary>
    private record struct Factors(double Carry, double Lost, double Bounds)
    {
        /// <summary>The factor of later bounds, which also hold what has been lost since.</summary>
        public readonly double OfLosses => Lost + Math.Max(Carry, Bounds);

        public readonly Factors Over(double total) => new(Carry / total, Lost / total, Bounds / total);
    }
}
