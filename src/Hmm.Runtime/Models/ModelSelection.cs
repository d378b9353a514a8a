using Hmm.Rules;

namespace Hmm;

/// <summary>A score of a fit that charges for each parameter.</summary>
public enum InformationCriterion
{
    /// <summary><see cref="FitResult.Bic"/>.</summary>
    Bic,

    /// <summary><see cref="FitResult.Aic"/>, which charges less, and so tends to choose more states.</summary>
    Aic,
}

/// <summary>Chooses the number of states of an HMM, or of components of a mixture.</summary>
public static class ModelSelection
{
    /// <summary>Fits a model of each size, and chooses the best that has not collapsed.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="TData">The data, in the form that the model reads.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="criterion">What to compare them by.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    public static ModelSelection<TModel> ChooseStates<TModel, TData>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        TData data,
        FitOptions? options = null,
        InformationCriterion criterion = InformationCriterion.Bic,
        CancellationToken cancellationToken = default)
        where TModel : class, IEmModel<TData>
    {
        Func<ModelCandidate<TModel>, double> cost = criterion switch
        {
            InformationCriterion.Bic => candidate => candidate.Fit.Bic,
            InformationCriterion.Aic => candidate => candidate.Fit.Aic,
            _ => throw new ArgumentOutOfRangeException(nameof(criterion), criterion, "The criterion must be Bic or Aic."),
        };
        return new(FitEach(create, states, data, options, _ => null, cancellationToken), cost);
    }

    /// <summary>Fits a model of each size, and of those that have not collapsed, chooses the best on other data.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="TData">The data, in the form that the model reads.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="heldOut">The data whose log-likelihood the models are compared by.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    /// <exception cref="ArgumentException">The held-out data is empty, or impossible under every model.</exception>
    public static ModelSelection<TModel> ChooseStates<TModel, TData>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        TData data,
        TData heldOut,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where TModel : class, IEmModel<TData>
    {
        int threads = (options ?? FitOptions.Default).MaxDegreeOfParallelism;
        ModelCandidate<TModel>[] candidates = FitEach(create, states, data, options, Score, cancellationToken);
        ParameterRules.Require(
            candidates.Any(candidate => candidate.HeldOutLogLikelihood > double.NegativeInfinity)
                ? null
                : "Every model gives the held-out data probability 0. If it has a value, start or transition that the training "
                    + "data lacks, give those a pseudo-count in FitOptions.Priors.",
            nameof(heldOut));
        return new(candidates, candidate => -candidate.HeldOutLogLikelihood!.Value);

        double? Score(TModel model)
        {
            try
            {
                double logLikelihood = model.LogLikelihood(heldOut, threads, cancellationToken);
                if (logLikelihood == 0)
                {
                    SufficientStatistics statistics = model.CreateStatistics();
                    model.Expect(heldOut, statistics, threads, cancellationToken);
                    ParameterRules.Require(statistics.Observations > 0 ? null : "The held-out data is empty.", nameof(heldOut));
                }

                return logLikelihood;
            }
            catch (ImpossibleSequenceException)
            {
                return double.NegativeInfinity;
            }
        }
    }

    /// <summary>Fits an HMM of each size to one sequence, and chooses the best sound one by a criterion.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="criterion">What to compare them by.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    public static ModelSelection<TModel> ChooseStates<TModel, T>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        T[] data,
        FitOptions? options = null,
        InformationCriterion criterion = InformationCriterion.Bic,
        CancellationToken cancellationToken = default)
        where TModel : HiddenMarkovModel<T>
        where T : unmanaged =>
        ChooseStates(create, states, One(data), options, criterion, cancellationToken);

    /// <summary>Fits an HMM of each size to one sequence, and chooses the best sound one on other data.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="heldOut">The data whose log-likelihood the models are compared by.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    public static ModelSelection<TModel> ChooseStates<TModel, T>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        T[] data,
        T[] heldOut,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where TModel : HiddenMarkovModel<T>
        where T : unmanaged =>
        ChooseStates(create, states, One(data), One(heldOut), options, cancellationToken);

    /// <summary>Fits an HMM of each size to several sequences, and chooses the best sound one by a criterion.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="criterion">What to compare them by.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    public static ModelSelection<TModel> ChooseStates<TModel, T>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        T[][] data,
        FitOptions? options = null,
        InformationCriterion criterion = InformationCriterion.Bic,
        CancellationToken cancellationToken = default)
        where TModel : HiddenMarkovModel<T>
        where T : unmanaged =>
        ChooseStates(create, states, new SequenceBatch<T>(data), options, criterion, cancellationToken);

    /// <summary>Fits an HMM of each size to several sequences, and chooses the best sound one on other data.</summary>
    /// <typeparam name="TModel">The model's class.</typeparam>
    /// <typeparam name="T">The type of an observed value.</typeparam>
    /// <param name="create">Makes a new model with a given number of states.</param>
    /// <param name="states">The numbers to try.</param>
    /// <param name="data">The data to train on.</param>
    /// <param name="heldOut">The data whose log-likelihood the models are compared by.</param>
    /// <param name="options">How to train each model.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The fitted models, and the choice among them.</returns>
    public static ModelSelection<TModel> ChooseStates<TModel, T>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        T[][] data,
        T[][] heldOut,
        FitOptions? options = null,
        CancellationToken cancellationToken = default)
        where TModel : HiddenMarkovModel<T>
        where T : unmanaged =>
        ChooseStates(create, states, new SequenceBatch<T>(data), new SequenceBatch<T>(heldOut), options, cancellationToken);

    private static SequenceBatch<T> One<T>(T[] sequence)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(sequence);
        return new[] { sequence };
    }

    private static ModelCandidate<TModel>[] FitEach<TModel, TData>(
        Func<int, TModel> create,
        IEnumerable<int> states,
        TData data,
        FitOptions? options,
        Func<TModel, double?> scoreHeldOut,
        CancellationToken cancellation)
        where TModel : class, IEmModel<TData>
    {
        ArgumentNullException.ThrowIfNull(create);
        ArgumentNullException.ThrowIfNull(states);

        // All are made first, so that a bad size is refused before any training.
        int[] counts = [.. states.Distinct().Order()];
        ParameterRules.Require(counts.Length > 0 ? null : "There is no number of states to try.", nameof(states));
        TModel[] models = Array.ConvertAll(counts, count => create(count));
        bool areNew = !models.Any(model => model is null)
            && models.Distinct(ReferenceEqualityComparer.Instance).Count() == models.Length;
        ParameterRules.Require(areNew ? null : "The function must make a new model for each number of states.", nameof(create));

        var candidates = new ModelCandidate<TModel>[models.Length];
        foreach ((int i, TModel model) in models.Index())
        {
            // An HMM's own Fit checks the data once, and refuses what it cannot learn from.
            FitResult fit = (model, data) switch
            {
                (HiddenMarkovModel<double> hmm, SequenceBatch<double> batch) => hmm.Fit(batch, options, cancellation),
                (HiddenMarkovModel<int> hmm, SequenceBatch<int> batch) => hmm.Fit(batch, options, cancellation),
                _ => Em.Fit(model, data, options, cancellation),
            };
            candidates[i] = new ModelCandidate<TModel>(counts[i], model, fit, scoreHeldOut(model));
        }

        return candidates;
    }
}
