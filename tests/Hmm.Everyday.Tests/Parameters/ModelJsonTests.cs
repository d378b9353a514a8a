using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Hmm.Everyday.Tests.Support;

namespace Hmm.Everyday.Tests.Parameters;

public sealed partial class ModelJsonTests
{
    private static readonly JsonSerializerOptions Lenient = new() { ReadCommentHandling = JsonCommentHandling.Skip };

    [Fact]
    public void Every_model_goes_through_the_serializer_as_its_file()
    {
        Check(Specimens.Categorical(generated: false));
        Check((ThreeByFour)Specimens.Categorical(generated: true));
        Check(Specimens.Gaussian(CovarianceType.Full));
        Check(Specimens.MixtureHmm());
        Check(Specimens.Poisson());
        Check(Specimens.Bernoulli());
        Check(new LogDensityHmm(Specimens.Initial, Specimens.Transitions));
        Check<HiddenMarkovModel<int>>(Specimens.Poisson());
        Check<HiddenMarkovModel<double>>(Specimens.MixtureHmm());
        Check(Specimens.Poisson().ToMarkovChain());
        Check(Specimens.LocalLevel(generated: false));
        Check((Level)Specimens.LocalLevel(generated: true));
        Check(Specimens.Mixture(CovarianceType.Tied));
        Check(new BernoulliMixture([1], [[1.0 / 3]]));
        Check(new BinomialMixture([1], 4, [[0.1]]));
        Check(Specimens.Subspaces());
        Check(new ProbabilisticPca([0, 0], [[1], [2]], 1e-300));

        static void Check<TModel>(TModel model)
            where TModel : IParametricModel
        {
            string json = JsonSerializer.Serialize(model, JsonSerializerOptions.Web), file = model.ToDocument().ToJson();
            TModel copy = JsonSerializer.Deserialize<TModel>(json)!;

            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(file), JsonNode.Parse(json)), json);
            Assert.DoesNotContain('\n', json);
            Assert.Equal(json, JsonSerializer.Serialize<object>(model));
            Assert.IsType(model.GetType(), copy);
            Assert.Equal(file, copy.ToDocument().ToJson());
        }
    }

    [Fact]
    public void Models_go_through_a_generated_context_inside_other_types()
    {
        var reply =
            new Reply(new Coin([1], [[1]], [[0.25, 0.75]]), [Specimens.Poisson(), Specimens.Stopping()], Specimens.Subspaces());

        Reply copy = JsonSerializer.Deserialize(JsonSerializer.Serialize(reply, Context.Default.Reply), Context.Default.Reply)!;

        Assert.Equal(reply.Coin.ToJson(), copy.Coin.ToJson());
        Assert.Equal(reply.Others.Select(model => model.ToJson()), copy.Others.Select(model => model.ToJson()));
        Assert.Equal(reply.Mixture.ToJson(), copy.Mixture.ToJson());
    }

    [Fact]
    public void A_model_that_needs_code_of_the_users_is_written_but_says_how_to_read_it()
    {
        string custom = JsonSerializer.Serialize(Specimens.Custom());
        string coins = JsonSerializer.Serialize<LatentModel<int>>(new ThreeCoins(0.5, 0.7, 0.6));

        Assert.Equal(Specimens.Custom().ToJson(), CustomHmm.Parse(new Waits(), custom).ToJson());
        Assert.Equal([0.5, 0.7, 0.6], ModelDocument.Parse(coins).Vector("parameters"));
        Assert.Contains(
            "Parse", Assert.Throws<NotSupportedException>(() => JsonSerializer.Deserialize<CustomHmm<double>>(custom)).Message);
    }

    [Fact]
    public void A_bad_model_is_a_JsonException_with_its_cause()
    {
        string file = Specimens.Poisson().ToJson().Replace("0.8, 0.2", "0.8, /* was 0.2 */ 0.3", StringComparison.Ordinal);

        var fault = Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<PoissonHmm>(file, Lenient));

        Assert.Contains("transitions[0] sums to 1.1", fault.Message);
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<PoissonHmm>("[1]"));
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Weather>(Specimens.Categorical(generated: false).ToJson()));
        Assert.Null(JsonSerializer.Deserialize<PoissonHmm>("null"));
    }

    [HiddenMarkovModel(States = 1, Symbols = 2)]
    [JsonConverter(typeof(ModelJsonConverter<Coin>))]
    private sealed partial class Coin;

    private sealed record Reply(Coin Coin, HiddenMarkovModel<int>[] Others, PpcaMixture Mixture);

    [JsonSerializable(typeof(Reply))]
    private sealed partial class Context : JsonSerializerContext;
}
