using System.Runtime.CompilerServices;
using Hmm.Emissions;

namespace Hmm.Inference;

// A block of symbols whose rows are not kept can run without emission rows.
internal unsafe ref partial struct ScaledPass<T, TLanes>
{
    /// <summary>Runs a block on <see cref="SymbolProduct{TLanes}"/> if it can, and tells whether it did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryRunFused(int start, int steps, bool isForward)
    {
        if (TLanes.Count == 1 || !_context.Plan.FusesLookup || _keepsRows || _row.Mode == BoundMode.Separate
            || _context.Labels is not null || _context.Emission.Family is not CategoricalFamily family
            || _context.Transitions.Packed is not { } packed)
        {
            return false;
        }

        _block.CarryRow = (double*)_row.Carry;
        _block.OutputRows = _callRows;
        _block.Steps = steps;
        if (isForward)
        {
            SymbolProduct<TLanes>.Run(packed.Incoming, family.Table, _stage, start, direction: 1, _block);
        }
        else
        {
            SymbolProduct<TLanes>.Run(packed.Outgoing, family.Table, _stage, start + steps - 1, direction: -1, _block);
        }

        return true;
    }
}
