using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hmm.CompilerServices;
using Hmm.Core;
using Hmm.Data;
using Hmm.Emissions;
using Hmm.Kernels;
using Hmm.Training;
using Hmm.Transitions;

namespace Hmm.Inference;

/// <summary>
/// Runs a call on one short sequence as a single method, with no context or schedule. A result of NaN leaves
/// the call to the passes, with their errors and their guard.
/// </summary>
internal sealed class ShortCalls(CallKernels kernels, HiddenChain chain, CategoricalFamily family)
{
    /// <summary>The most steps of a call. They bound its stack, and what underflow can take from it.</summary>
    public const int MostSteps = 1024;

    private readonly Lock _gate = new();
    private CachedTable _probabilities, _logs;

    /// <summary>Returns the short calls of a model, or <see langword="null"/> if it has none that suit this hardware.</summary>
    public static ShortCalls? For(CallKernels? generated, HiddenChain chain, Family family)
    {
        if (family is not CategoricalFamily categorical || Lanes.Widest == 1)
        {
            return null;
        }

        CallKernels? kernels = generated?.Lanes <= 2 * Lanes.Widest
            ? generated
            : DynamicCalls.For(chain.States, categorical.Symbols);
        return kernels is null ? null : new ShortCalls(kernels, chain, categorical);
    }

    public ShortCalls? CopyFor(HiddenChain otherChain, Family otherFamily) => For(kernels, otherChain, otherFamily);

    // Inlined, these methods would have their callers clear the room that they keep on the stack.
    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public double LogLikelihood<T>(ReadOnlySpan<T> sequence)
        where T : unmanaged =>
        kernels.LogLikelihood(Table(ref _probabilities, inLogs: false), Symbols(sequence, out _));

    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public double Viterbi<T>(ReadOnlySpan<T> sequence, Span<int> path)
        where T : unmanaged
    {
        Unsafe.SkipInit(out BackPointerRoom winners);
        return path.Length < sequence.Length
            ? double.NaN
            : kernels.Viterbi(Table(ref _logs, inLogs: true), Symbols(sequence, out _), path, winners);
    }

    [MethodImpl(Lanes.Hot), SkipLocalsInit]
    public double WriteRows<T>(RowKind kind, ReadOnlySpan<T> sequence, Span<double> rows, Span<double> logScales)
        where T : unmanaged
    {
        int cells = sequence.Length * chain.States, scales = logScales.IsEmpty ? 0 : sequence.Length;
        if (rows.Length < cells || logScales.Length < scales || rows[..cells].Overlaps(logScales[..scales]))
        {
            return double.NaN;
        }

        // A kernel would write rows before it met a bad symbol.
        if (!SymbolCheck.AllAreValid(sequence, family.Symbols))
        {
            return double.NaN;
        }

        CallTable table = Table(ref _probabilities, inLogs: false);
        ReadOnlySpan<int> symbols = Symbols(sequence, out _);
        double result = kind switch
        {
            RowKind.Filtered => kernels.Forward(table, symbols, rows, logScales),
            RowKind.Beta => kernels.Backward(table, symbols, rows, logScales),
            _ => kernels.Smooth(table, symbols, rows),
        };
        if (scales > 0 && !double.IsNaN(result))
        {
            table.TakeLogsOfSums(symbols, logScales[..scales], ofBeta: kind == RowKind.Beta);
        }

        return result;
    }

    [MethodImpl(Lanes.Hot)]
    public unsafe double DecodePosterior<T>(ReadOnlySpan<T> sequence, Span<int> path)
        where T : unmanaged
    {
        if (path.Length < sequence.Length
            || MemoryMarshal.AsBytes(sequence).Overlaps(MemoryMarshal.AsBytes(path[..sequence.Length])))
        {
            return double.NaN;
        }

        int states = chain.States;
        using Scratch scratch = Scratch.Of<double>(sequence.Length * states);
        var rows = new Span<double>(scratch.Pointer, sequence.Length * states);
        double result = WriteRows(RowKind.Smoothed, sequence, rows, logScales: default);
        if (!double.IsNaN(result))
        {
            for (int t = 0; t < sequence.Length; t++)
            {
                path[t] = Distribution.Mode(rows.Slice(t * states, states));
            }
        }

        return result;
    }

    /// <summary>Integers are read in place, and bytes are widened into the room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<int> Symbols<T>(ReadOnlySpan<T> sequence, [UnscopedRef] out SymbolRoom room)
        where T : unmanaged
    {
        Unsafe.SkipInit(out room);
        if (typeof(T) != typeof(byte))
        {
            return MemoryMarshal.Cast<T, int>(sequence);
        }

        Span<int> symbols = room[..sequence.Length];
        for (int t = 0; t < symbols.Length; t++)
        {
            byte symbol = Unsafe.BitCast<T, byte>(sequence[t]);
            symbols[t] = symbol == Observation.MissingByte ? Observation.Missing : symbol;
        }

        return symbols;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CallTable Table(ref CachedTable cached, bool inLogs) =>
        Volatile.Read(ref cached.Version) == chain.Version + family.Version ? cached.Table! : Refill(ref cached, inLogs);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private CallTable Refill(ref CachedTable cached, bool inLogs)
    {
        lock (_gate)
        {
            cached.Table ??= new CallTable(chain.States, family.Symbols, kernels, inLogs);
            if (cached.Version != chain.Version + family.Version)
            {
                cached.Table.Fill(chain.Initial, chain.Transitions, family.Probabilities.Values, chain.Exit);
                Volatile.Write(ref cached.Version, chain.Version + family.Version);
            }

            return cached.Table;
        }
    }

    /// <summary>A table is made on first use, and filled again once the parameters have changed.</summary>
    private struct CachedTable
    {
        public CallTable? Table;
        public long Version;
    }

    [InlineArray(MostSteps)]
    private struct SymbolRoom
    {
        private int _first;
    }

    [InlineArray(MostSteps * Lanes.Most)]
    private struct BackPointerRoom
    {
        private byte _first;
    }
}
