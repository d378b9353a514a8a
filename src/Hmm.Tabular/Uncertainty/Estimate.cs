namespace Hmm;

/// <summary>A parameter with its standard error and its 95% interval.</summary>
/// <param name="Name">Its path in the model's file, such as <c>transitions[0][1]</c> or <c>rate.mean[0]</c>.</param>
/// <param name="Value">Its value in the model.</param>
/// <param name="StandardError">0 if it is not estimated, and NaN if it is on its boundary or is not identified.</param>
/// <param name="Lower">The lower end of the interval; NaN if the standard error is.</param>
/// <param name="Upper">The upper end.</param>
public sealed record Estimate(string Name, double Value, double StandardError, double Lower, double Upper);
