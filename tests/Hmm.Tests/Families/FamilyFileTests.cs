using Hmm.Tests.Oracles;
using Hmm.Tests.Support;

namespace Hmm.Tests.Families;

/// <summary>Parameters that are not valid, from files and constructors.</summary>
public sealed class FamilyFileTests
{
    private static readonly Dictionary<string, (string Members, Func<string, object> Parse)> Files = new()
    {
        ["gaussian"] = ("""
            "means": [[0, 1], [2, 3]],
            "covarianceType": "full",
            "covariances": [[1, 0, 0, 1],
              [4, 0.5, 0.5, 9]]
            """, GaussianHmm.Parse),
        ["gaussian-mixture"] = ("""
            "weights": [[0.25, 0.75], [1, 0]],
            "means": [[0], [1], [2], [3]],
            "covarianceType": "Diagonal",
            "covariances": [[1], [2], [3], [4.5]]
            """, GaussianMixtureHmm.Parse),
        ["poisson"] = (""" "rates": [[0, 2e9], [1.5, 3]]""", PoissonHmm.Parse),
        ["bernoulli"] = (""" "probabilities": [[0, 1], [0.25, 1]]""", BernoulliHmm.Parse),
    };

    public static TheoryData<Origin> Paths => Shapes.BothPaths;

    [Theory]
    [InlineData("gaussian", "4, 0.5,", "4, 0.6,", 6, "covariances[1] is not symmetric")]
    [InlineData("gaussian", "0.5, 0.5, 9", "6, 6, 9", 6, "covariances[1] is not positive definite")]
    [InlineData("gaussian", "[4,", "[-4,", 6, "covariances[1] is not positive definite")]
    [InlineData("gaussian", "0.5, 0.5, 9", "9", 6, "covariances[1] has length 2; it must have length 4")]
    [InlineData("gaussian", "\"full\"", "\"tied\"", 5, "covariances has length 2; it must have length 1")]
    [InlineData("gaussian", "\"full\"", "\"diag\"", 4, "covarianceType is \"diag\"; it must be full, diagonal")]
    [InlineData("gaussian", "[2, 3]", "[2]", 3, "means[1] has length 1")]
    [InlineData("gaussian", "[2, 3]", "[2, 1e999]", 3, "finite")]
    [InlineData("gaussian", "[[0, 1], [2, 3]]", "[[], []]", 3, "0 dimensions")]
    [InlineData("gaussian", "gaussian-hmm", "poisson-hmm", 1, "poisson-hmm")]
    [InlineData("gaussian-mixture", "0.75", "0.65", 3, "weights[0] sums to 0.9")]
    [InlineData("gaussian-mixture", "[[0], [1], ", "[", 4, "means has length 2; it must have length 4")]
    [InlineData("gaussian-mixture", "4.5", "0", 6, "covariances[3][0] is 0; a variance must be")]
    [InlineData("poisson", "1.5", "-1.5", 3, "rates[1][0] is -1.5")]
    [InlineData("poisson", "rates", "means", 1, "rates")]
    [InlineData("bernoulli", "0.25", "1.25", 3, "probabilities[1][0] is 1.25")]
    public void A_mistake_is_reported_at_its_line(string kind, string right, string wrong, int line, string cause)
    {
        string json = $$"""
            { "format": 1, "model": "{{kind}}-hmm",
            "initial": [1, 0], "transitions": [[0.9, 0.1], [0, 1]],
            {{Files[kind].Members}} }
            """;

        Assert.NotNull(Files[kind].Parse(json));
        Agree.Refuses<InvalidDataException>(() => Files[kind].Parse(json.Replace(right, wrong)), $"line {line},", cause);
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void A_constructor_names_the_parameter_that_it_refuses(Origin origin)
    {
        var random = new Random(1);
        var good = random.Gaussians(random.Model(ModelKind.Dense, 2, 1), 2, CovarianceType.Full);

        Refused(good with { Covariances = [[1, 0, 0, 1], [1, 1, 1, 1]] }, "covariances[1] is not positive definite");
        Refused(good with { Covariances = [[1, 0.1, 0, 1], [1, 0, 0, 1]] }, "covariances[0] is not symmetric");
        Refused(good with { Covariances = [[1, 0, 0, double.NaN], [1, 0, 0, 1]] }, "covariances[0][3] is NaN");
        Refused(good with { Means = [[0, 0], [double.PositiveInfinity, 0]] }, "means[1][0] is Infinity");
        Refused(good with { Means = [[0, 0], null!] }, "means[1] is null");

        void Refused(GaussianParameters bad, string cause) => Agree.Refuses<ArgumentException>(() => bad.Build(origin), cause);
    }

    [Fact]
    public void A_generated_class_refuses_another_shape()
    {
        var random = new Random(1);
        var chain = random.Model(ModelKind.Dense, 3, 1);
        var declared = random.Gaussians(chain, 2, CovarianceType.Full).Build(Origin.Generated);

        Refused(random.Gaussians(chain, 3, CovarianceType.Full), "3 dimensions");
        Refused(random.Gaussians(chain, 2, CovarianceType.Tied), "tied");

        void Refused(GaussianParameters other, string cause) =>
            Agree.Refuses<InvalidDataException>(() => declared.ParseLike(other.Build(Origin.Dynamic).ToJson()), cause);
    }

    [Fact]
    public void Sizes_past_the_limits_are_refused()
    {
        Agree.Refuses<ArgumentException>(() => _ = new GaussianHmm(2, 0), "0 dimensions");
        Agree.Refuses<ArgumentException>(() => _ = new GaussianHmm(2, 100_000), "100000 dimensions");
        Agree.Refuses<ArgumentException>(() => _ = new PoissonHmm(2, int.MaxValue), "dimensions");
        Agree.Refuses<ArgumentException>(() => _ = new GaussianMixtureHmm(2, 2, 0), "0 components");
        Agree.Refuses<ArgumentException>(() => _ = new GaussianMixtureHmm(2, 2, int.MaxValue), "components");
        Agree.Refuses<ArgumentException>(() => _ = new GaussianHmm(2, 2, (CovarianceType)9), "covarianceType");
    }
}
