using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

/// <summary>The loops over points, which are compiled for each family's kernel.</summary>
internal abstract unsafe class RegressionColumn<TLanes, TKernel> : RegressionColumn
    where TLanes : unmanaged, ILanes<TLanes>
    where TKernel : struct, IKernel<TLanes>
{
    private readonly TKernel[] _kernels;

    /// <summary>The mean of each state, if there are no slopes.</summary>
    private readonly Location<TLanes>[] _locations;

    protected RegressionColumn(TableShape shape, Column column)
        : base(shape, column, TKernel.Link, TKernel.Sums, TKernel.SumsSuffice) =>
        (_kernels, _locations) = (new TKernel[States], new Location<TLanes>[States]);

    /// <summary>Whether the mean varies from point to point, as a type, so that a loop is compiled for each case.</summary>
    private interface IRegression
    {
        static abstract bool HasSlopes { get; }
    }

    public sealed override void Refresh()
    {
        base.Refresh();
        for (int state = 0; state < States; state++)
        {
            (_kernels[state], _locations[state]) = (CreateKernel(state), Location<TLanes>.Exactly(Means[state]));
        }
    }

    public sealed override void AddLogDensities(in Points points, int vectors, double* rows, int stride)
    {
        if (HasSlopes)
        {
            AddLogDensities<WithSlopes>(points, vectors, rows, stride);
        }
        else
        {
            AddLogDensities<WithoutSlopes>(points, vectors, rows, stride);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public sealed override void Accumulate(in Points points, int vectors, double* gamma, int stride, PartStatistics statistics)
    {
        int cells = Intercepts.Length, count = Regressors.Length, most = Math.Clamp(1024 / (cells + count), 16, 64);
        using Scratch room = Scratch.Of<TLanes>((((3L * cells) + count) * Math.Min(most, vectors)) + statistics.Sums.Length);
        using Scratch pointers = Scratch.Of<nint>(Dimensions);
        var sums = (TLanes*)room.Pointer;
        var columns = (TLanes**)pointers.Pointer;
        Lanes.Fill(sums, default, statistics.Sums.Length);
        for (int first = 0; first < vectors; first += most)
        {
            var block = new Block(sums + statistics.Sums.Length, first, Math.Min(most, vectors - first), count, cells);
            if (HasSlopes)
            {
                Work<WithSlopes>(points, block, gamma, stride, sums);
            }
            else
            {
                Work<WithoutSlopes>(points, block, gamma, stride, sums);
            }

            for (int k = 0; k < count; k++)
            {
                columns[k] = block.Regressors + (k * block.Vectors);
            }

            for (int cell = 0, at = 0; KeepsMoments && cell < cells; cell++, at += block.Vectors)
            {
                columns[count] = block.Responses + at;
                WeightedMoments<TLanes>.Add(MomentsOf(cell, statistics), block.Weights + at, columns, block.Vectors);
                if (KeepsInputs)
                {
                    WeightedMoments<TLanes>.Add(
                        new Moments(InputsOf(cell, statistics), count), block.Gammas + at, columns, block.Vectors);
                }
            }
        }

        for (int i = 0; i < statistics.Sums.Length; i++)
        {
            statistics.Sums[i] += TLanes.Sum(sums[i]);
        }
    }

    protected abstract TKernel CreateKernel(int state);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Location<TLanes> Locate(TLanes predictor) =>
        TKernel.Link == Link.Identity ? new Location<TLanes> { Value = predictor }
        : TKernel.Link == Link.Log ? Location<TLanes>.OfLog(predictor)
        : Location<TLanes>.OfLogit(predictor);

    /// <summary>Adds to one vector of a row. What has overflowed on the way is impossible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(TLanes* target, TLanes log, TLanes present) => *target += present
        & TLanes.IfLess(log, TLanes.Broadcast(double.PositiveInfinity), log, TLanes.Broadcast(double.NegativeInfinity));

    [MethodImpl(Lanes.Hot)]
    private void AddLogDensities<TRegression>(in Points points, int vectors, double* rows, int stride)
        where TRegression : struct, IRegression
    {
        using Scratch room = Scratch.Of<TLanes>(Regressors.Length);
        var regressors = (TLanes*)room.Pointer;
        (TKernel[] kernels, Location<TLanes>[] locations, double[] intercepts) = (_kernels, _locations, Intercepts);
        double* values = points.Column(Place), trials = TrialsPlace < 0 ? values : points.Column(TrialsPlace);
        for (nint v = 0, at = 0; v < vectors; v++, at += TLanes.Count)
        {
            TLanes value = LaneMath<TLanes>.Load(values + at), size = LaneMath<TLanes>.Load(trials + at);
            TLanes present = LaneMath<TLanes>.Present(TKernel.Link == Link.Logit ? value + size : value);
            present = TRegression.HasSlopes ? present & LoadRegressors(points, at, regressors, pitch: 1) : present;
            Point<TLanes> point = TKernel.Prepare(value, size);
            var row = (TLanes*)(rows + (v * stride));
            for (int state = 0, cell = 0; state < kernels.Length; state++)
            {
                if (!TRegression.HasSlopes)
                {
                    Add(row + state, kernels[state].LogDensity(point, locations[state]), present);
                    continue;
                }

                TLanes effect = Effect(state, regressors, pitch: 1);
                for (int end = cell + Substates; cell < end; cell++)
                {
                    Location<TLanes> mean = Locate(effect + TLanes.Broadcast(intercepts[cell]));
                    Add(row + cell, kernels[state].LogDensity(point, mean), present);
                }
            }
        }
    }

    /// <summary>Fills a block, and adds to the sums.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Work<TRegression>(in Points points, Block block, double* gamma, int stride, TLanes* sums)
        where TRegression : struct, IRegression
    {
        (TKernel[] kernels, Location<TLanes>[] locations, double[] intercepts) = (_kernels, _locations, Intercepts);
        double* values = points.Column(Place), trials = TrialsPlace < 0 ? values : points.Column(TrialsPlace);
        int pitch = block.Vectors;
        for (nint v = 0, at = (nint)block.First * TLanes.Count; v < pitch; v++, at += TLanes.Count)
        {
            TLanes value = LaneMath<TLanes>.Load(values + at), size = LaneMath<TLanes>.Load(trials + at);
            TLanes present = LaneMath<TLanes>.Present(TKernel.Link == Link.Logit ? value + size : value);
            present = TRegression.HasSlopes ? present & LoadRegressors(points, at, block.Regressors + v, pitch) : present;
            Point<TLanes> point = TKernel.Prepare(value, size);
            var row = (TLanes*)(gamma + ((block.First + v) * stride));
            for (int state = 0, cell = 0; state < kernels.Length; state++)
            {
                TLanes* own = sums + (state * TKernel.Sums);
                if (!TRegression.HasSlopes)
                {
                    TLanes share = row[state] & present;
                    block.Put((state * pitch) + v, kernels[state].Work(point, locations[state], share, own, hasSlopes: false));
                    continue;
                }

                TLanes effect = Effect(state, block.Regressors + v, pitch);
                for (int end = cell + Substates; cell < end; cell++)
                {
                    // A mean on the edge of its range stays there whatever the inputs are, so it says nothing of their slopes.
                    TLanes weight = TKernel.Link == Link.Identity || double.IsFinite(intercepts[cell])
                        ? row[cell] & present
                        : default;
                    Location<TLanes> mean = Locate(effect + TLanes.Broadcast(intercepts[cell]));
                    block.Put((cell * pitch) + v, kernels[state].Work(point, mean, weight, own, hasSlopes: true));
                    if (TKernel.Link != Link.Identity)
                    {
                        block.Gammas[(cell * pitch) + v] = weight;
                    }
                }
            }
        }
    }

    /// <summary>
    /// Copies a vector of each regressor, with its origin for NaN, and returns the mask of the points that have them all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes LoadRegressors(in Points points, nint at, TLanes* target, int pitch)
    {
        TLanes all = LaneMath<TLanes>.Present(default);
        for (int k = 0; k < Regressors.Length; k++, target += pitch)
        {
            TLanes value = LaneMath<TLanes>.Load(points.Column(Regressors[k].Place, Regressors[k].Lag) + at);
            *target = TLanes.IfLess(value, TLanes.Broadcast(double.PositiveInfinity), value, TLanes.Broadcast(Origin[k]));
            all &= LaneMath<TLanes>.Present(value);
        }

        return all;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes Effect(int state, TLanes* regressors, int pitch)
    {
        TLanes effect = default;
        (double[] slopes, double[] origin) = (Slopes, Origin);
        for (int k = 0, first = state * origin.Length; k < origin.Length; k++, regressors += pitch)
        {
            effect = TLanes.MultiplyAdd(*regressors - TLanes.Broadcast(origin[k]), TLanes.Broadcast(slopes[first + k]), effect);
        }

        return effect;
    }

    private readonly struct WithSlopes : IRegression
    {
        public static bool HasSlopes => true;
    }

    private readonly struct WithoutSlopes : IRegression
    {
        public static bool HasSlopes => false;
    }

    /// <summary>Some vectors of points: a run of them for each regressor, and three for each cell.</summary>
    private readonly struct Block(TLanes* memory, int first, int vectors, int regressors, int cells)
    {
        public readonly int First = first;
        public readonly int Vectors = vectors;
        public readonly TLanes* Regressors = memory;
        public readonly TLanes* Weights = memory + (regressors * vectors);
        public readonly TLanes* Responses = memory + ((regressors + cells) * vectors);
        public readonly TLanes* Gammas = memory + ((regressors + (2 * cells)) * vectors);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Put(nint at, in Working<TLanes> work)
        {
            Weights[at] = work.Weight;
            Responses[at] = TLanes.IfLess(default, work.Weight, work.Response, default);
        }
    }
}
