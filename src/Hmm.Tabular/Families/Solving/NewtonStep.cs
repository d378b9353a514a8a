using System.Runtime.InteropServices;

namespace Hmm.Tabular;

/// <summary>
/// Moves parameters to the top of a <see cref="Quadratic"/>. Cells with one source are one unknown, and cells that cannot change
/// are none. Unknowns that no row connects, such as those of states that share nothing, are solved and shortened apart.
/// </summary>
internal sealed class NewtonStep
{
    private const int MostAttempts = 32;

    /// <summary>If storing a value moves its coordinate by more than this, the other unknowns must make up for it.</summary>
    private const double Rounding = 1e-9;

    private readonly Quadratic _quadratic;
    private readonly List<Unknown> _unknowns = [];

    /// <summary>The unknown of each cell that is a source.</summary>
    private readonly Unknown?[][] _cells;

    private NewtonStep(Quadratic quadratic) =>
        (_quadratic, _cells) = (quadratic, Array.ConvertAll(quadratic.Parameters, array => new Unknown?[array.Values.Length]));

    /// <summary>The values that a cell may take in one step. If they are equal it is held. Its own value is always allowed.</summary>
    public delegate (double Least, double Most) Limits(int parameter, int cell);

    /// <summary>Takes some share of the step, and returns about what that gains.</summary>
    public static double Take(Quadratic quadratic, ParameterGroups frozen, Limits limits, double share = 1)
    {
        var step = new NewtonStep(quadratic);
        double gain = 0;
        foreach (Group group in step.Connect(frozen, limits))
        {
            gain += step.Move(group, share);
        }

        Array.ForEach(quadratic.Parameters, array => array.Spread());
        return gain;
    }

    private ref Unknown? Find(in Term term) => ref _cells[term.Parameter][_quadratic.Parameters[term.Parameter].Sources[term.Cell]];

    private List<Group> Connect(ParameterGroups frozen, Limits limits)
    {
        var firsts = new Unknown?[_quadratic.Rows.Count];
        for (int row = 0; row < firsts.Length; row++)
        {
            foreach (Term term in _quadratic.TermsOf(_quadratic.Rows[row]))
            {
                if ((Find(term) ??= Create(term, frozen, limits)) is { } unknown)
                {
                    unknown.Join(firsts[row] ??= unknown);
                }
            }
        }

        List<Group> groups = [];
        foreach (Unknown unknown in _unknowns)
        {
            Group group = unknown.Root.Group ??= new Group([], []);
            unknown.Index = group.Unknowns.Count;
            group.Unknowns.Add(unknown);
            if (unknown.Index == 0)
            {
                groups.Add(group);
            }
        }

        for (int row = 0; row < firsts.Length; row++)
        {
            firsts[row]?.Root.Group!.Rows.Add(_quadratic.Rows[row]);
        }

        return groups;
    }

    private Unknown? Create(in Term term, ParameterGroups frozen, Limits limits)
    {
        ParameterArray array = _quadratic.Parameters[term.Parameter];
        int source = array.Sources[term.Cell];
        (double least, double most) = array.CanChange(source, frozen) ? limits(term.Parameter, source) : default;
        if (least == most)
        {
            return null;
        }

        _unknowns.Add(new Unknown(array.Values, source, _quadratic.Links[term.Parameter], least, most) { Parameter = term.Parameter });
        return _unknowns[^1];
    }

    /// <summary>Holds each unknown that meets a limit and solves again, and shortens the step until every row trusts it.</summary>
    private double Move(Group group, double share)
    {
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            double[] moves = Solve(group, share);
            int stopped = int.MaxValue;
            foreach (Unknown unknown in group.Unknowns)
            {
                if (!unknown.IsHeld)
                {
                    unknown.MoveBy(moves[unknown.Index]);
                    stopped = unknown.FallsShort ? Math.Min(stopped, unknown.Parameter) : stopped;
                }
            }

            // One parameter at a time, since a later one may only have followed it out of range.
            if (stopped < int.MaxValue)
            {
                foreach (Unknown unknown in group.Unknowns)
                {
                    unknown.IsHeld |= unknown.Parameter == stopped && unknown.FallsShort;
                }

                continue;
            }

            (double gain, double excess) = Measure(group);
            if (!double.IsFinite(gain))
            {
                return 0;
            }

            if (excess <= 1.01)
            {
                group.Unknowns.ForEach(unknown => unknown.Store());
                return gain;
            }

            share /= excess;
            foreach (Unknown unknown in group.Unknowns)
            {
                unknown.MoveBy(unknown.Move / excess);
            }
        }

        return 0;
    }

    private double[] Solve(Group group, double share)
    {
        var system = new LeastSquares(group.Unknowns.Count);
        double[] dense = new double[group.Unknowns.Count + 1];
        foreach (ref Quadratic.Row row in CollectionsMarshal.AsSpan(group.Rows))
        {
            double root = Math.Sqrt(row.Weight);
            Array.Clear(dense);
            dense[^1] = root * row.Residual * share;
            foreach (Term term in _quadratic.TermsOf(row))
            {
                if (Find(term) is { } unknown)
                {
                    dense[unknown.IsHeld ? ^1 : unknown.Index] += root * term.Coefficient * (unknown.IsHeld ? -unknown.Move : 1);
                }
            }

            system.Add(dense);
        }

        return system.Solve();
    }

    /// <summary>The gain of the moves, and the largest change of a row over its reach.</summary>
    private (double Gain, double Excess) Measure(Group group)
    {
        double gain = 0, excess = 0;
        foreach (ref Quadratic.Row row in CollectionsMarshal.AsSpan(group.Rows))
        {
            double change = 0;
            foreach (Term term in _quadratic.TermsOf(row))
            {
                change += term.Coefficient * (Find(term)?.Move ?? 0);
            }

            gain += row.Weight * change * (row.Residual - (change / 2));
            excess = Math.Max(excess, Math.Abs(change) / row.Reach);
        }

        return (gain, excess);
    }

    private sealed record Group(List<Unknown> Unknowns, List<Quadratic.Row> Rows);

    private sealed class Unknown(double[] values, int cell, Link link, double least, double most)
    {
        private readonly double _origin = link.Apply(values[cell]);
        private Unknown? _parent;
        private int _size = 1;
        private double _value;

        /// <summary>The one that stands for all that are connected to it.</summary>
        public Unknown Root => _parent is null ? this : _parent = _parent.Root;

        public Group? Group { get; set; }

        /// <summary>Its place in its group.</summary>
        public int Index { get; set; }

        public double Move { get; private set; }

        public int Parameter { get; init; }

        /// <summary>Whether its move is settled, so that the others are solved for without it.</summary>
        public bool IsHeld { get; set; }

        /// <summary>Whether a limit, or rounding, kept it from its last move.</summary>
        public bool FallsShort { get; private set; }

        /// <summary>The smaller tree goes below the larger, so that no path grows long.</summary>
        public void Join(Unknown other)
        {
            (Unknown own, Unknown theirs) = (Root, other.Root);
            if (own != theirs)
            {
                (Unknown small, Unknown large) = own._size < theirs._size ? (own, theirs) : (theirs, own);
                (small._parent, large._size) = (large, large._size + small._size);
            }
        }

        public void MoveBy(double move)
        {
            double wanted = link.Invert(_origin + move);
            _value = move == 0 ? values[cell] : Math.Clamp(wanted, Math.Min(least, values[cell]), Math.Max(most, values[cell]));
            Move = link.Apply(_value) - _origin;
            FallsShort = move != 0 && (_value != wanted || (link == Link.Logit && Math.Abs(Move - move) > Rounding));
        }

        public void Store() => values[cell] = _value;
    }
}
