namespace Hmm;

/// <summary>How a model is trained. The defaults give plain maximum likelihood, run to convergence on all cores.</summary>
public sealed record FitOptions
{
    internal static readonly FitOptions Default = new();

    /// <summary>Gets the most parameter updates that one start may take. The default is 1,000.</summary>
    public int MaxIterations { get; init => field = NotNegative(value, nameof(MaxIterations)); } = 1000;

    /// <summary>
    /// Gets how much log-likelihood, in nats, may be left to gain when training stops. The default is 1e-4, and 0 runs exactly
    /// <see cref="MaxIterations"/>.
    /// </summary>
    public double Tolerance
    {
        get;
        init => field = value >= 0 && double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Tolerance), value, "Tolerance must be finite and not negative.");
    } = 1e-4;

    /// <summary>Gets the number of further starts from fresh initialisations. The best of all starts is kept.</summary>
    public int Restarts { get; init => field = NotNegative(value, nameof(Restarts)); }

    /// <summary>Gets the seed of the initialisations.</summary>
    public int Seed { get; init; }

    /// <summary>Gets the parameters that are left bit for bit as they are.</summary>
    public ParameterGroups Frozen { get; init; }

    /// <summary>Gets the most threads to use; by default, or if it is -1, all cores. The result does not depend on it.</summary>
    public int MaxDegreeOfParallelism
    {
        get;
        init => field = value switch
        {
            > 0 => value,
            -1 => Environment.ProcessorCount,
            _ => throw new ArgumentOutOfRangeException(
                nameof(MaxDegreeOfParallelism), value, "MaxDegreeOfParallelism must be at least 1, or -1 for all cores."),
        };
    } = Environment.ProcessorCount;

    /// <summary>Gets the receiver of a report after each update. It is called on the thread that called <c>Fit</c>.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    internal bool Updates(ParameterGroups group) => (Frozen & group) == 0;

    private static int NotNegative(int value, string name)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(value, name);
        return value;
    }
}
