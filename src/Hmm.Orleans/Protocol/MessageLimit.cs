namespace Hmm.Protocol;

/// <summary>The size of Orleans' largest message. A larger one is never delivered, which would look like a dead silo.</summary>
internal readonly record struct MessageLimit(int MaxMessageBodySize)
{
    /// <summary>Room for the keys, names and numbers around the content.</summary>
    private const int Envelope = 4096;

    /// <summary>Says why content of this size cannot be sent, or returns <see langword="null"/> if it can.</summary>
    public string? Fault(string content, long bytes) => bytes + Envelope <= MaxMessageBodySize
        ? null
        : $"The {content} takes {bytes} bytes, but MaxMessageBodySize is {MaxMessageBodySize}; raise it on silos and clients.";
}
