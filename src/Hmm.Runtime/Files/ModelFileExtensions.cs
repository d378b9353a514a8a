using Hmm.Files;

namespace Hmm;

/// <summary>Reads and changes any parameter of any model by its path in the model's file, such as <c>means[1][0]</c>.</summary>
/// <example>
/// <code>
/// GaussianHmm stickier = model.With("transitions[0][0]", 0.99).With("means[1]", [3.0, -1.0]);
/// double stay = stickier.GetParameter("transitions[0][0]");
/// </code>
/// </example>
public static class ModelFileExtensions
{
    /// <summary>Returns one parameter. Each call copies the model's file, so this is not for inner loops.</summary>
    /// <param name="model">The model.</param>
    /// <param name="path">A member of its file, with an index for each level. That of a row of one may be left out.</param>
    /// <returns>The value.</returns>
    /// <exception cref="ArgumentException">The path does not lead to a number.</exception>
    public static double GetParameter(this IParametricModel model, string path)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new ParameterPath(model.ToDocument(), path).Read();
    }

    /// <summary>Makes a copy of a model with one parameter changed.</summary>
    /// <typeparam name="TModel">The model's class, which the copy has too.</typeparam>
    /// <param name="model">The model, which does not change.</param>
    /// <param name="path">A member of its file, with an index for each level. That of a row of one may be left out.</param>
    /// <param name="value">The new value. The rest of a probability's distribution is scaled to keep the sum at 1.</param>
    /// <returns>The copy. As in a constructor, a new zero in its chain is structural.</returns>
    /// <exception cref="ArgumentException">The path does not lead to a number, or the model would not be valid.</exception>
    public static TModel With<TModel>(this TModel model, string path, double value)
        where TModel : IParametricModel => Replace(model, path, value);

    /// <summary>Makes a copy of a model with a row or a table of parameters changed.</summary>
    /// <typeparam name="TModel">The model's class, which the copy has too.</typeparam>
    /// <param name="model">The model, which does not change.</param>
    /// <param name="path">A member of its file, with any indices.</param>
    /// <param name="values">As many values as they replace.</param>
    /// <returns>The copy. As in a constructor, a new zero in its chain is structural.</returns>
    /// <exception cref="ArgumentException">The values do not fit the path, or the model would not be valid.</exception>
    public static TModel With<TModel>(this TModel model, string path, double[] values)
        where TModel : IParametricModel => Replace(model, path, values ?? throw new ArgumentNullException(nameof(values)));

    /// <inheritdoc cref="With{TModel}(TModel, string, double[])"/>
    [CLSCompliant(false)]
    public static TModel With<TModel>(this TModel model, string path, double[][] values)
        where TModel : IParametricModel => Replace(model, path, values ?? throw new ArgumentNullException(nameof(values)));

    private static TModel Replace<TModel>(TModel model, string path, object value)
        where TModel : IParametricModel
    {
        ArgumentNullException.ThrowIfNull(model);
        return (TModel)model.CloneWith(new ParameterPath(model.ToDocument(), path).Replace(value));
    }
}
