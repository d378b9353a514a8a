using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Hmm.Core;
using Hmm.Emissions;

namespace Hmm.Inference;

// From the caller's symbols to the phrases of a block.
internal unsafe ref partial struct PhrasePass<T>
{
    /// <summary>Fills in the phrases of the block that starts at this step of each segment.</summary>
    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    private readonly void Parse(ref PhraseBlock block, int start, bool backward)
    {
        _context.Cancellation.ThrowIfCancellationRequested();
        int* counts = stackalloc int[Lanes.Most];
        int most = 0;
        bool hasOthers = false;
        for (int lane = 0; lane < block.Lanes; lane++)
        {
            ref Segment segment = ref _segments[lane];
            int steps = Math.Min(_blockSteps, segment.Steps - start), count = 0;
            Phrase* phrases = block.Phrases + (lane * block.LanePitch);
            if (steps > 0)
            {
                fixed (T* symbols = _context.Data.Slice(segment.Sequence, segment.Start + start, steps))
                {
                    // The row that enters a forward recurrence has already been through the transitions.
                    if (start == 0 && !backward && (!_counts || segment.Before.IsNone))
                    {
                        phrases[count++] = Phrase.Of(Phrase.Identity, SymbolRow.Of(*symbols, _table.Symbols, ref hasOthers));
                    }

                    count += _table.Phrasing.IsOfRuns
                        ? _table.Phrasing.Runs.Parse(symbols + count, steps - count, phrases + count)
                        : _table.Phrasing.Grams.Parse(symbols + count, steps - count, phrases + count, ref hasOthers);
                    if (segment.Steps > _blockSteps)
                    {
                        Prefetch(symbols + (backward ? -_blockSteps : _blockSteps), steps);
                    }
                }
            }

            counts[lane] = count;
            most = Math.Max(most, count);
        }

        if (hasOthers && _table.HasCheckedSymbols)
        {
            _context.Phrases->HasCheckedSymbols = false;
        }

        block.Count = most;
        for (int lane = 0; lane < block.Lanes; lane++)
        {
            for (int index = counts[lane]; index < most; index++)
            {
                block.Phrases[(lane * block.LanePitch) + index] = Phrase.Of(Phrase.Identity, (uint)_table.Symbols);
            }
        }
    }

    /// <summary>Has the next block's symbols fetched while this one runs. An address outside the data does no harm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(T* symbols, int steps)
    {
        for (T* end = symbols + steps; Sse.IsSupported && symbols < end; symbols += Scratch.Alignment / sizeof(T))
        {
            Sse.Prefetch1(symbols);
        }
    }
}
