namespace Hmm.Latent.Training;

internal static class FitOptionsExtensions
{
    /// <summary>Whether a group is free to change. <see cref="Enum.HasFlag"/> would allocate until it is optimised.</summary>
    public static bool Updates(this FitOptions options, ParameterGroups group) => (options.Frozen & group) == 0;
}
