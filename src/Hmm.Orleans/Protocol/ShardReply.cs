namespace Hmm.Protocol;

/// <summary>A silo's answer about one request. A fault is text, so the client need not know the loader's exceptions.</summary>
[GenerateSerializer, Immutable, Alias("Hmm.ShardReply")]
internal sealed record ShardReply(
    SiloAddress Silo, ReplyStatus Status, ShardSummary? Summary = null, byte[]? Result = null, string? Fault = null)
{
    /// <summary>Where the shard's data has probability 0, if that is the fault.</summary>
    [Id(0)]
    public (int Sequence, int Step)? ImpossibleAt { get; init; }

    /// <summary>The silo's exception, if it is one that training can recover from.</summary>
    public Exception? Cause() =>
        ImpossibleAt is var (sequence, step) ? new ImpossibleSequenceException(Fault!, sequence, step) : null;
}

internal enum ReplyStatus
{
    /// <summary>The work is queued or running.</summary>
    Pending,

    /// <summary>The silo does not have the request, or has dropped it, so it must be sent.</summary>
    Lost,

    Done,
    Failed,
}
