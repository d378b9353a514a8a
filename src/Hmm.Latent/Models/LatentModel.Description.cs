using System.Diagnostics;
using System.Text.Json;
using Hmm.Files;

namespace Hmm;

[DebuggerDisplay("{ToString(),nq}")]
[DebuggerTypeProxy(typeof(LatentModel<>.DebugView))]
public abstract partial class LatentModel<T>
{
    /// <summary>
    /// Describes the model for people: each component's weight and parameters, and in PCA the variance that each latent explains.
    /// </summary>
    /// <returns>Tables in plain text, which say what they leave out of a large model. Their layout may change.</returns>
    /// <example>
    /// <code>
    /// var model = new GaussianMixture(components: 2, dimensions: 1);
    /// model.Fit([1.8, 2.0, 2.3, 4.1, 4.5, 4.7]);
    /// Console.WriteLine(model.Describe());
    /// </code>
    /// </example>
    public string Describe() => TextTable.Join([Heading(), .. HasParameters ? Distribution.Tables(this is MixtureModel<T>) : []]);

    /// <summary>Names the class and its shape, as in <c>PpcaMixture: 3 components, 64 dimensions, 8 latents</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString() => Heading();

    /// <summary>Apart from <see cref="ToString"/>, which a derived class may override to call <see cref="Describe"/>.</summary>
    private string Heading()
    {
        string[] components = this is MixtureModel<T> mixture ? [ShortText.Count(mixture.Components, "component")] : [];
        string[] trials = this is BinomialMixture binomial ? [ShortText.Count(binomial.Trials, "trial")] : [];
        return ShortText.Heading(
            this, [.. components, ShortText.Count(Dimensions, "dimension"), .. trials, .. Distribution.Sizes], HasParameters);
    }

    private sealed class DebugView(LatentModel<T> model)
    {
        public int Dimensions => model.Dimensions;

        public bool HasParameters => model.HasParameters;

        /// <summary>Outside the runtime, only the text of a document lists its members.</summary>
        [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
        public DebugRow[] Members => model.HasParameters
            ?
            [
                .. from member in JsonElement.Parse(model.ToJson()).EnumerateObject()
                   where member.Name is not ("format" or "model")
                   select new DebugRow(member.Name, ValueOf(member.Value)),
            ]
            : [];

        private static object? ValueOf(JsonElement element) => element.ValueKind switch
        {
            JsonValueKind.Array => element.EnumerateArray().Select(ValueOf).ToArray(),
            JsonValueKind.Number => element.GetDouble(),
            _ => element.GetString(),
        };
    }
}
