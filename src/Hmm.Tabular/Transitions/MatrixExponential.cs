using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Tabular;

internal static unsafe class MatrixExponential
{
    /// <summary>Rates are cut off here, so that a row's sum is finite.</summary>
    public const double LargestRate = 1e300;

    /// <summary>Sets <paramref name="result"/> to exp(Q).</summary>
    public static void OverUnitTime(double[] intensities, double[] result, int states)
    {
        using Scratch room = Scratch.Of<Lanes1>(MatrixExponential<Lanes1>.RoomLength(states));
        fixed (double* rates = intensities, probabilities = result)
        {
            var exponential = new MatrixExponential<Lanes1>(states, (Lanes1*)room.Pointer);
            exponential.Set((Lanes1*)rates, new Lanes1(1));
            exponential.Evaluate((Lanes1*)probabilities);
        }
    }
}

/// <summary>exp(Q Δt) and its derivative, for a matrix of rates and an interval in each lane.</summary>
/// <remarks>
/// With λ the largest rate of leaving a state, and h = Δt / 2^s so short that λh ≤ 1/2, B = (Q + λI) h has no negative entry, and
/// exp(Qh) = e^−λh exp(B). That is summed as a series and squared s times. Nothing is subtracted, so even the smallest entry
/// keeps its relative accuracy, whatever the eigenvalues. Rows are scaled to sum to 1 after each squaring, or their error would
/// double.
/// </remarks>
internal unsafe ref struct MatrixExponential<TLanes>(int states, TLanes* room)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>An entry's series may start as late as term N − 1. After 14 more, what is left is below 3e-17 of it.</summary>
    private readonly int _terms = states + 13;
    private readonly int _states = states;
    private readonly int _cells = states * states;
    private readonly TLanes* _shifted = room;
    private TLanes _squarings;
    private TLanes _shift;
    private int _mostSquarings;

    /// <summary>The vectors of room that it needs.</summary>
    public static int RoomLength(int states) => 4 * states * states;

    /// <summary>Takes N×N rates, whose diagonal is not read, and the interval.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Set(TLanes* rates, TLanes interval)
    {
        int n = _states;
        TLanes* shifted = _shifted;
        TLanes fastest = default, half = TLanes.Broadcast(0.5), one = TLanes.Broadcast(1);
        for (int i = 0; i < n; i++)
        {
            TLanes leaving = default;
            for (int j = 0; j < n; j++)
            {
                shifted[(i * n) + j] =
                    i == j ? default : TLanes.Min(rates[(i * n) + j], TLanes.Broadcast(MatrixExponential.LargestRate));
                leaving += shifted[(i * n) + j];
            }

            shifted[i * (n + 1)] = leaving;
            fastest = TLanes.Max(fastest, leaving);
        }

        (_squarings, _mostSquarings) = (default, 0);
        while (TLanes.AnyLess(half, fastest * interval))
        {
            _squarings += TLanes.IfLess(half, fastest * interval, one, default);
            interval *= TLanes.IfLess(half, fastest * interval, half, one);
            _mostSquarings++;
        }

        for (int cell = 0; cell < _cells; cell += n + 1)
        {
            shifted[cell] = fastest - shifted[cell];
        }

        Lanes.Scale(shifted, interval, shifted, _cells);
        _shift = fastest * interval;
    }

    /// <summary>Gives exp(Q Δt).</summary>
    [MethodImpl(Lanes.Hot)]
    public readonly void Evaluate(TLanes* result)
    {
        TLanes* power = _shifted + _cells, spare = power + _cells;
        Lanes.Fill(power, default, _cells);
        AddIdentity(power);
        for (int k = _terms; k > 0; k--)
        {
            Multiply(_shifted, power, TLanes.Broadcast(1.0 / k), spare);
            AddIdentity(spare);
            TLanes* last = power;
            power = spare;
            spare = last;
        }

        Normalize(power, result, round: -1);
        for (int round = 0; round < _mostSquarings; round++)
        {
            Multiply(result, result, TLanes.Broadcast(1), spare);
            Normalize(spare, result, round);
        }
    }

    /// <summary>Gives the mean of exp(Q u) H exp(Q (Δt − u)) over u from 0 to Δt.</summary>
    /// <remarks>It is the derivative of exp(Q Δt) in the direction H, and goes through the same series and squarings.</remarks>
    [MethodImpl(Lanes.Hot)]
    public readonly void Average(TLanes* direction, TLanes* result)
    {
        TLanes* power = _shifted + _cells, first = power + _cells, second = first + _cells;
        TLanes half = TLanes.Broadcast(0.5);
        Lanes.Fill(result, default, _cells);
        Lanes.Fill(power, default, _cells);
        AddIdentity(power);
        for (int k = _terms + 1; k > 0; k--)
        {
            TLanes factor = TLanes.Broadcast(1.0 / k);
            Multiply(_shifted, result, factor, first);
            Multiply(direction, power, factor, second);
            for (int cell = 0; cell < _cells; cell++)
            {
                result[cell] = first[cell] + second[cell];
            }

            Multiply(_shifted, power, factor, first);
            AddIdentity(first);
            TLanes* last = power;
            power = first;
            first = last;
        }

        Lanes.Scale(result, Exponential<TLanes>.Of(default(TLanes) - _shift), result, _cells);
        Normalize(power, power, round: -1);
        for (int round = 0; round < _mostSquarings; round++)
        {
            Multiply(power, result, half, first);
            Multiply(result, power, half, second);
            for (int cell = 0; cell < _cells; cell++)
            {
                result[cell] = TLanes.IfLess(TLanes.Broadcast(round), _squarings, first[cell] + second[cell], result[cell]);
            }

            Multiply(power, power, TLanes.Broadcast(1), first);
            Normalize(first, power, round);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void AddIdentity(TLanes* matrix)
    {
        for (int cell = 0; cell < _cells; cell += _states + 1)
        {
            matrix[cell] += TLanes.Broadcast(1);
        }
    }

    /// <summary>Copies a matrix with its rows scaled to sum to 1, in the lanes that take part in a round of squaring.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Normalize(TLanes* source, TLanes* target, int round)
    {
        for (int first = 0; first < _cells; first += _states)
        {
            TLanes factor = TLanes.Broadcast(1) / Lanes.Total(source + first, _states);
            for (int cell = first; cell < first + _states; cell++)
            {
                target[cell] = TLanes.IfLess(TLanes.Broadcast(round), _squarings, source[cell] * factor, target[cell]);
            }
        }
    }

    /// <summary>product = left × right × factor. It takes two columns at a time, whose sums do not wait for each other.</summary>
    [MethodImpl(Lanes.Hot)]
    private readonly void Multiply(TLanes* left, TLanes* right, TLanes factor, TLanes* product)
    {
        nint n = _states;
        for (nint i = 0; i < n; i++, left += n, product += n)
        {
            for (nint j = 0; j < n; j += 2)
            {
                nint other = j + 1 < n ? 1 : 0;
                TLanes first = default, second = default;
                TLanes* column = right + j;
                for (nint k = 0; k < n; k++, column += n)
                {
                    first = TLanes.MultiplyAdd(left[k], column, first);
                    second = TLanes.MultiplyAdd(left[k], column + other, second);
                }

                product[j] = first * factor;
                product[j + other] = second * factor;
            }
        }
    }
}
