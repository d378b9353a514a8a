namespace Hmm.Protocol;

/// <summary>
/// Work for a shard. Its result depends on nothing but the request and the data, so any silo may do it, or do it again.
/// </summary>
/// <param name="Operation">What to do.</param>
/// <param name="ModelType">The name of the model's class.</param>
/// <param name="Model">The text of the model's file.</param>
/// <param name="Start">The start to make, for <see cref="Operation.Initialize"/>.</param>
[GenerateSerializer, Immutable, Alias("Hmm.ShardRequest")]
internal sealed record ShardRequest(Operation Operation, string ModelType, string Model, StartOptions? Start);

internal enum Operation
{
    /// <summary>The result is a model file in UTF-8, or nothing if the shard has no data to start from.</summary>
    Initialize,

    /// <summary>The result is saved statistics.</summary>
    Expect,

    /// <summary>The result is one little-endian double.</summary>
    LogLikelihood,
}
