using System.Runtime.CompilerServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Transitions;

namespace Hmm.Tabular;

/// <summary>The arithmetic that logits and rates share: their predictors, and the moments of their regressions.</summary>
internal abstract unsafe class VaryingTransitions<TLanes>(VaryingChain chain, ChainStructure structure, HmmKernels? generated)
    : VaryingTransitions(chain, structure, generated)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>
    /// A point's weight is at least this share of its residual, so that its working response is finite. That damps Newton's step
    /// a little, and does not change where it is 0.
    /// </summary>
    private const double LeastWeight = 1e-3;

    /// <summary>A value, or 0 if it is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static TLanes OrZero(TLanes value) =>
        TLanes.IfLess(TLanes.Broadcast(double.NegativeInfinity), value, value, default);

    [MethodImpl(Lanes.Hot)]
    protected sealed override double Total(double* cell, int vectors)
    {
        TLanes total = default;
        for (nint v = 0, pitch = WeightsPerStep; v < vectors; v++)
        {
            total += ((TLanes*)cell)[v * pitch];
        }

        return TLanes.Sum(total);
    }

    /// <summary>
    /// Gives the predictor of a move at each vector of points. It is finite, and takes NaN to be at the origin.
    /// </summary>
    /// <param name="points">The points.</param>
    /// <param name="vectors">How many vectors of them there are.</param>
    /// <param name="cell">The move, which must be live.</param>
    /// <param name="eta">Receives the predictors.</param>
    /// <param name="pitch">The vectors from one of those to the next.</param>
    [MethodImpl(Lanes.Hot)]
    protected void Predict(in Points points, nint vectors, int cell, TLanes* eta, nint pitch)
    {
        TLanes intercept = TLanes.Broadcast(Chain.Intercepts[cell]);
        TLanes most = TLanes.Broadcast(1e300), least = TLanes.Broadcast(-1e300);
        for (nint v = 0; v < vectors; v++)
        {
            eta[v * pitch] = intercept;
        }

        int[] places = Chain.Shape.TransitionInputs;
        for (int k = 0; k < places.Length; k++)
        {
            double given = Chain.Slopes[(cell * places.Length) + k];
            TLanes slope = TLanes.Broadcast(given), origin = TLanes.Broadcast(Chain.Origin[k]);
            var inputs = (TLanes*)points.Column(places[k]);
            for (nint v = 0; given != 0 && v < vectors; v++)
            {
                TLanes sum = TLanes.MultiplyAdd(slope, OrZero(inputs[v] - origin), eta[v * pitch]);
                eta[v * pitch] = TLanes.Max(TLanes.Min(sum, most), least);
            }
        }
    }

    /// <summary>The vectors of room for <see cref="Sample"/>.</summary>
    protected long SampleLength(int vectors) => (Chain.Inputs + 2L) * vectors;

    /// <summary>The weighted points of one regression at a time. Each coordinate has its vectors in a row.</summary>
    protected readonly struct Sample
    {
        private readonly TLanes* _coordinates;
        private readonly nint _vectors;
        private readonly int _inputs;

        [MethodImpl(Lanes.Hot)]
        public Sample(in Points points, int vectors, int[] places, byte* room)
        {
            (_vectors, _inputs) = (vectors, places.Length);
            Weights = (TLanes*)room;
            _coordinates = Weights + vectors;
            for (int k = 0; k < places.Length; k++)
            {
                var inputs = (TLanes*)points.Column(places[k]);
                for (nint v = 0; v < vectors; v++)
                {
                    _coordinates[(k * _vectors) + v] = OrZero(inputs[v]);
                }
            }
        }

        public TLanes* Weights { get; }

        /// <summary>Sets a vector's weight w, and its working response η + residual / w.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Set(nint v, TLanes eta, TLanes residual, TLanes weight)
        {
            TLanes least = residual * TLanes.Broadcast(LeastWeight);
            Weights[v] = weight = TLanes.Max(weight, TLanes.Max(least, default(TLanes) - least));
            _coordinates[(_inputs * _vectors) + v] = eta + TLanes.IfLess(default, weight, residual / weight, default);
        }

        /// <summary>Adds the inputs to some moments, and the response too if those have a place for it.</summary>
        [MethodImpl(Lanes.Hot)]
        public void AddTo(Moments target)
        {
            TLanes* weights = Weights;
            (nint vectors, int dimensions) = (_vectors, target.Shift.Length);
            double total = TLanes.Sum(Lanes.Total(weights, (int)vectors));
            if (!(total > 0))
            {
                return;
            }

            using Scratch room = Scratch.Of<double>(Moments.Length(dimensions));
            var values = new Span<double>(room.Pointer, Moments.Length(dimensions));
            values.Clear();
            var own = new Moments(values, dimensions) { Weight = total };
            for (int i = 0; i < dimensions; i++)
            {
                TLanes* x = _coordinates + (i * vectors);
                TLanes sum = default;
                for (nint v = 0; v < vectors; v++)
                {
                    sum = TLanes.MultiplyAdd(weights[v], x[v], sum);
                }

                TLanes shift = TLanes.Broadcast(own.Shift[i] = TLanes.Sum(sum) / total);
                for (int j = 0; j <= i; j++)
                {
                    TLanes* y = _coordinates + (j * vectors);
                    TLanes otherShift = TLanes.Broadcast(own.Shift[j]), first = default, second = default;
                    for (nint v = 0; v < vectors; v++)
                    {
                        TLanes weighted = weights[v] * (x[v] - shift);
                        first += weighted;
                        second = TLanes.MultiplyAdd(weighted, y[v] - otherShift, second);
                    }

                    own.Sums[i] = TLanes.Sum(first);
                    own.Squares[(i * dimensions) + j] = TLanes.Sum(second);
                }
            }

            target.Add(own);
        }
    }
}
