using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Hmm.Everyday.Tests.Options;

public sealed class ConfigurationTests
{
    [Fact]
    public void Options_bind_in_each_of_the_usual_ways()
    {
        IConfiguration section = Section("""
            { "Restarts": 4, "Frozen": "Initial, Emissions", "Initial": "stationary", "MaxDegreeOfParallelism": -1,
              "Priors": { "Emissions": 0.5, "Transitions": "[[9, 1], [2, 8]]", "MeanWeight": 2 } }
            """);
        var bound = new FitOptions();
        section.Bind(bound);
        using ServiceProvider services = new ServiceCollection().Configure<FitOptions>(section).BuildServiceProvider();
        var expected = new FitOptions
        {
            Restarts = 4,
            Frozen = ParameterGroups.Initial | ParameterGroups.Emissions,
            Initial = InitialDistribution.Stationary,
            Priors = new() { Emissions = 0.5, Transitions = new double[] { 9, 1, 2, 8 }, MeanWeight = 2 },
        };

        Assert.Equal(expected, section.Get<FitOptions>());
        Assert.Equal(expected, bound);
        Assert.Equal(expected, services.GetRequiredService<IOptions<FitOptions>>().Value);
        Assert.Equal(0, new FitOptions().Priors.Emissions[0]);
    }

    [Theory]
    [InlineData("[1, 2]", "Put an array in quotes")]
    [InlineData("[[9, 1], [2, 8]]", "Put an array in quotes")]
    [InlineData("[]", "is not a prior")]
    [InlineData("\"0,5\"", "\"0,5\" is not a prior")]
    [InlineData("-1", "a pseudo-count cannot be negative")]
    public void A_prior_that_cannot_be_bound_is_never_dropped(string value, string expected)
    {
        IConfiguration section = Section($$"""{ "Priors": { "Transitions": {{value}} } }""");

        Assert.Contains(expected, Assert.ThrowsAny<Exception>(() => section.Get<FitOptions>()).ToString());
    }

    private static IConfigurationSection Section(string json) => new ConfigurationBuilder()
        .AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes($$"""{ "Fit": {{json}} }""")))
        .Build()
        .GetSection("Fit");
}
