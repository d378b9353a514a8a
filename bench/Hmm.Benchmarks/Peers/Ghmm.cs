using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hmm.Benchmarks;

/// <summary>GHMM 0.9, the fastest other library. Its model and data are built once and live until the process ends.</summary>
internal sealed unsafe partial class Ghmm : Peer<int>
{
    public const string HowToGet =
        "GHMM was not found, so there are no ratios to it. On Debian or Ubuntu: apt-get install libghmm-dev libatlas3-base";

    private const string Library = "libghmm.so.1";
    private const int Discrete = 1 << 8, Lazy = 1, Global = 0x100;

    private readonly NativeModel* _model;
    private readonly NativeSequences* _sequences;
    private double** _rows;

    public Ghmm(CategoricalHmm model, int[][] data)
        : base(model, data)
    {
        int[] degrees = [.. Enumerable.Repeat(model.States, model.States)];
        _model = ghmm_dmodel_calloc(model.Symbols, model.States, Discrete, degrees, degrees);
        _sequences = ghmm_dseq_calloc(data.Length);
        for (int k = 0; k < data.Length; k++)
        {
            _sequences->Symbols[k] = (int*)NativeMemory.Alloc((nuint)data[k].Length, sizeof(int));
            data[k].CopyTo(new Span<int>(_sequences->Symbols[k], data[k].Length));
            _sequences->Lengths[k] = data[k].Length;
            _sequences->Weights[k] = 1;
        }

        SetParameters();
    }

    /// <summary>GHMM uses LAPACK's symbols without linking to it, so ATLAS is loaded first, for all to see.</summary>
    public static bool IsInstalled { get; } =
        OperatingSystem.IsLinux() && dlopen("liblapack_atlas.so.3", Lazy | Global) != 0 && dlopen(Library, Lazy) != 0;

    public override double Likelihood()
    {
        double total = 0;
        for (int k = 0; k < Data.Length; k++)
        {
            Check(ghmm_dmodel_forward_lean(_model, _sequences->Symbols[k], _sequences->Lengths[k], out double result));
            total += result;
        }

        return total;
    }

    public override double Viterbi()
    {
        double total = 0;
        for (int k = 0; k < Data.Length; k++)
        {
            NativeMemory.Free(
                ghmm_dmodel_viterbi(_model, _sequences->Symbols[k], _sequences->Lengths[k], out _, out double result));
            total += result;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Smooth()
    {
        (double total, int n) = (0, Model.States);
        if (_rows is null)
        {
            // A row of alpha for each step, then one of beta, and then the scales.
            var values = (double*)NativeMemory.AllocZeroed((nuint)Longest * (nuint)((2 * n) + 1), sizeof(double));
            _rows = (double**)NativeMemory.Alloc((2 * (nuint)Longest) + 1, (nuint)sizeof(double*));
            for (long row = 0; row <= 2L * Longest; row++)
            {
                _rows[row] = values + (row * n);
            }
        }

        double** alpha = _rows, beta = _rows + Longest;
        double* scales = _rows[2 * Longest];
        for (int k = 0; k < Data.Length; k++)
        {
            int steps = _sequences->Lengths[k];
            Check(ghmm_dmodel_forward(_model, _sequences->Symbols[k], steps, alpha, scales, out _));
            Check(ghmm_dmodel_backward(_model, _sequences->Symbols[k], steps, beta, scales));

            // GHMM leaves the product to its caller. Its scaling makes each row sum to 1.
            for (int t = 0; t < steps; t++)
            {
                for (int j = 0; j < n; j++)
                {
                    alpha[t][j] *= beta[t][j];
                }

                total += alpha[t][0];
            }
        }

        return total;
    }

    public override double BaumWelch()
    {
        Check(ghmm_dmodel_baum_welch_nstep(_model, _sequences, 1, 0));
        double updated = _model->States->Outgoing[0];
        SetParameters();
        return updated;
    }

    private static void Check(int status) =>
        _ = status == 0 ? 0 : throw new InvalidOperationException($"GHMM returned {status}.");

    private void SetParameters()
    {
        (int n, int m) = (Model.States, ((CategoricalHmm)Model).Symbols);
        ReadOnlySpan<double> transitions = Model.Transitions, emissions = ((CategoricalHmm)Model).Emissions;
        for (int i = 0; i < n; i++)
        {
            NativeState* state = _model->States + i;
            (state->Initial, state->TargetCount, state->SourceCount) = (Model.Initial[i], n, n);
            emissions.Slice(i * m, m).CopyTo(new Span<double>(state->Emissions, m));
            for (int j = 0; j < n; j++)
            {
                (state->Targets[j], state->Outgoing[j]) = (j, transitions[(i * n) + j]);
                (state->Sources[j], state->Incoming[j]) = (j, transitions[(j * n) + i]);
            }
        }
    }

    [LibraryImport("libdl.so.2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint dlopen(string file, int mode);

    [LibraryImport(Library)]
    private static partial NativeModel* ghmm_dmodel_calloc(
        int symbols, int states, int type, ReadOnlySpan<int> sources, ReadOnlySpan<int> targets);

    [LibraryImport(Library)]
    private static partial NativeSequences* ghmm_dseq_calloc(long count);

    [LibraryImport(Library)]
    private static partial int ghmm_dmodel_forward_lean(NativeModel* model, int* symbols, int length, out double logLikelihood);

    [LibraryImport(Library)]
    private static partial int ghmm_dmodel_forward(
        NativeModel* model, int* symbols, int length, double** alpha, double* scales, out double logLikelihood);

    [LibraryImport(Library)]
    private static partial int ghmm_dmodel_backward(NativeModel* model, int* symbols, int length, double** beta, double* scales);

    [LibraryImport(Library)]
    private static partial int* ghmm_dmodel_viterbi(
        NativeModel* model, int* symbols, int length, out int pathLength, out double score);

    [LibraryImport(Library)]
    private static partial int ghmm_dmodel_baum_welch_nstep(
        NativeModel* model, NativeSequences* sequences, int steps, double tolerance);

    // The members that we use of ghmm_dstate, ghmm_dmodel and ghmm_dseq, on a 64-bit system.
    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private struct NativeState
    {
        [FieldOffset(0)] public double Initial;
        [FieldOffset(8)] public double* Emissions;
        [FieldOffset(16)] public int* Targets;
        [FieldOffset(24)] public int* Sources;
        [FieldOffset(32)] public double* Outgoing;
        [FieldOffset(40)] public double* Incoming;
        [FieldOffset(48)] public int TargetCount;
        [FieldOffset(52)] public int SourceCount;
    }

    [StructLayout(LayoutKind.Explicit)]
    private struct NativeModel
    {
        [FieldOffset(8)] public NativeState* States;
    }

    [StructLayout(LayoutKind.Explicit)]
    private struct NativeSequences
    {
        [FieldOffset(0)] public int** Symbols;
        [FieldOffset(16)] public int* Lengths;
        [FieldOffset(40)] public double* Weights;
    }
}
