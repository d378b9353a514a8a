using Hmm.Silo;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Hmm;

/// <summary>Sets a silo up for training.</summary>
public static class HmmSiloBuilderExtensions
{
    /// <summary>Lets the silo work on the jobs that clients start with <c>FitAsync</c>.</summary>
    /// <param name="builder">The silo's builder.</param>
    /// <param name="configure">Registers the model types and the loader. Give every silo of a cluster the same ones.</param>
    /// <returns>The builder.</returns>
    public static ISiloBuilder AddHmmTraining(this ISiloBuilder builder, Action<HmmSiloOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(configure);
        builder.Services.TryAddSingleton<JobTable>();
        builder.Services.AddOptions<HmmSiloOptions>()
            .Configure(configure)
            .Validate(options => options.HasModel, "The silo has no model type; call AddModel in AddHmmTraining.")
            .Validate(options => options.HasLoader, "The silo has no loader; call UseFiles or UseLoader in AddHmmTraining.")
            .ValidateOnStart();
        return builder;
    }
}
