namespace Hmm.Tabular;

/// <summary>The coordinate in which a parameter moves.</summary>
internal enum Link
{
    Identity,
    Log,
    Logit,
    Reciprocal,
}

internal static class Links
{
    public static double Apply(this Link link, double value) => link switch
    {
        Link.Identity => value,
        Link.Log => Math.Log(value),
        Link.Logit => Math.Log(value / (1 - value)),
        _ => 1 / value,
    };

    /// <summary>A reciprocal that has passed 0 gives infinity.</summary>
    public static double Invert(this Link link, double coordinate) => link switch
    {
        Link.Identity => coordinate,
        Link.Log => Math.Exp(coordinate),
        Link.Logit => coordinate > 0 ? 1 - (1 / (1 + Math.Exp(coordinate))) : 1 / (1 + Math.Exp(-coordinate)),
        _ => 1 / Math.Max(coordinate, 0),
    };

    /// <summary>The derivative of the value by its coordinate.</summary>
    public static double Slope(this Link link, double value) => link switch
    {
        Link.Identity => 1,
        Link.Log => value,
        Link.Logit => value * (1 - value),
        _ => -value * value,
    };
}
