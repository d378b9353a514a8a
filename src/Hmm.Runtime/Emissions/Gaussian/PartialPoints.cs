using System.Numerics;
using System.Runtime.CompilerServices;
using Hmm.Core;

namespace Hmm.Emissions;

/// <summary>
/// The points of some tiles that have only some of their values. Such a point costs several times as much as a whole one, so they
/// are gathered into tiles of their own, and the other lanes do not pay for them. Those with one gap come first.
/// </summary>
internal readonly unsafe ref struct PartialPoints<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly Scratch _scratch;
    private readonly double* _tiles;
    private readonly int _dimensions, _count;

    // Where each point's first value is in the tiles, and where in the rows. The last is repeated to fill its tile.
    private readonly long* _inTiles, _inRows;

    /// <param name="tiles">Tiles whose last vector counts the values of each point.</param>
    /// <param name="count">The number of tiles.</param>
    /// <param name="dimensions">The values of a whole point.</param>
    /// <param name="stride">The distance between the rows of two tiles.</param>
    [MethodImpl(Lanes.Hot)]
    public PartialPoints(double* tiles, int count, int dimensions, nint stride)
    {
        _scratch = Scratch.Of<long>(2L * count * TLanes.Count);
        long* inTiles = _inTiles = (long*)_scratch.Pointer, inRows = _inRows = inTiles + ((nint)count * TLanes.Count);
        nint length = Emissions.Tiles.Length(dimensions), found = 0;
        var present = (TLanes*)tiles + dimensions;
        for (int pass = 0; pass < 2; pass++)
        {
            TLanes above = TLanes.Broadcast(pass == 0 ? dimensions - 2 : 0), below = TLanes.Broadcast(dimensions - pass);

            // The bits of many tiles are collected first, since a branch for each tile would often be mispredicted.
            for (nint first = 0, atOnce = 64 / TLanes.Count; first < count; first += atOnce)
            {
                ulong bits = 0;
                for (nint tile = Math.Min(first + atOnce, count) - 1; tile >= first; tile--)
                {
                    TLanes values = present[tile * (dimensions + 1)];
                    bits = (bits << TLanes.Count) | TLanes.LessBits(default, (values - above) * (below - values));
                }

                for (; bits != 0; bits &= bits - 1, found++)
                {
                    int bit = BitOperations.TrailingZeroCount(bits);
                    nint tile = first + (bit >> int.Log2(TLanes.Count)), lane = bit & (TLanes.Count - 1);
                    (inTiles[found], inRows[found]) = ((tile * length) + lane, (tile * stride) + lane);
                }
            }
        }

        for (nint point = found; point % TLanes.Count != 0; point++)
        {
            (inTiles[point], inRows[point]) = (inTiles[found - 1], inRows[found - 1]);
        }

        _tiles = tiles;
        (_dimensions, _count) = (dimensions, (int)found);
    }

    /// <summary>The number of tiles that they fill.</summary>
    public int Tiles => (_count + TLanes.Count - 1) / TLanes.Count;

    public void Dispose() => _scratch.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Gather(int tile, TLanes* target)
    {
        for (nint d = 0; d <= _dimensions; d++)
        {
            target[d] = TLanes.Gather(_tiles + (d * TLanes.Count), _inTiles + (tile * TLanes.Count));
        }
    }

    /// <summary>Reads a gathered tile's weights from one column of the rows. A lane that only repeats a point gets 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReadWeights(int tile, double* column, TLanes* weights)
    {
        *weights = TLanes.Gather(column, _inRows + (tile * TLanes.Count));
        for (int lane = _count - (tile * TLanes.Count); lane < TLanes.Count; lane++)
        {
            Lanes.At(weights, lane) = 0;
        }
    }

    /// <summary>Writes a gathered tile's results to their places in the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Scatter(int tile, TLanes* results, nint columns, double* rows)
    {
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            double* cell = rows + _inRows[(tile * TLanes.Count) + lane], result = (double*)results + lane;
            for (nint at = 0; at < columns * TLanes.Count; at += TLanes.Count)
            {
                cell[at] = result[at];
            }
        }
    }
}
