namespace Hmm;

public sealed partial class Column
{
    /// <summary>Makes a column of real values.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="on">The inputs that its mean depends on.</param>
    /// <param name="lags">How many of its own earlier values its mean depends on.</param>
    /// <param name="shared">The parameters that all states have in common.</param>
    /// <param name="lagsAboutMean">
    /// Whether each lag is measured from the mean of the state that it was in, as in Hamilton's model of the business cycle.
    /// </param>
    /// <returns>The column.</returns>
    /// <exception cref="ArgumentException">An argument does not suit the family.</exception>
    public static Column Gaussian(
        string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None, bool lagsAboutMean = false) =>
        new Column(name, ColumnFamily.Gaussian, on, lags, shared) { LagsAboutMean = lagsAboutMean }.Checked();

    /// <summary>Makes a column of real values with heavy tails, from Student's t.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column StudentT(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.StudentT, on, lags, shared).Checked();

    /// <summary>Makes a column of positive values whose logarithm is Gaussian. Lags are of the values themselves.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column LogNormal(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.LogNormal, on, lags, shared).Checked();

    /// <summary>Makes a column of positive values. With regression, the deviation scales with the mean.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="on">The inputs that the logarithm of its mean depends on.</param>
    /// <param name="lags">How many of its own earlier values that depends on.</param>
    /// <param name="shared">The parameters that all states have in common.</param>
    /// <param name="zeroMass">Whether a value can be exactly 0, with a probability for each state.</param>
    /// <inheritdoc cref="Gaussian" path="/returns|/exception"/>
    public static Column Gamma(
        string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None, bool zeroMass = false) =>
        new Column(name, ColumnFamily.Gamma, on, lags, shared) { ZeroMass = zeroMass }.Checked();

    /// <summary>Makes a column of waiting times. Regression is on the logarithm of the mean.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Exponential(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Exponential, on, lags, shared).Checked();

    /// <summary>Makes a column of counts. Regression is on the logarithm of the mean.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Poisson(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Poisson, on, lags, shared).Checked();

    /// <summary>Makes a column of counts that vary more than Poisson ones. Regression is on the logarithm of the mean.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column NegativeBinomial(
        string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.NegativeBinomial, on, lags, shared).Checked();

    /// <summary>Makes a column of zeros and ones. Regression is on the logit of the mean.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Bernoulli(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Bernoulli, on, lags, shared).Checked();

    /// <summary>Makes a column of values strictly between 0 and 1. Regression is on the logit of the mean.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Beta(string name, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Beta, on, lags, shared).Checked();

    /// <summary>Makes a column of angles, in radians.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column VonMises(string name, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.VonMises, shared: shared).Checked();

    /// <summary>Makes a column of symbols.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="symbols">How many there are. They are numbered from 0.</param>
    /// <param name="shared">The parameters that all states have in common.</param>
    /// <inheritdoc cref="Gaussian" path="/returns|/exception"/>
    public static Column Categorical(string name, int symbols, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Categorical, shared: shared) { Symbols = symbols }.Checked();

    /// <summary>Makes a column of successes among some trials.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="trials">The input that holds the number of trials.</param>
    /// <param name="on">The inputs that the logit of a success depends on.</param>
    /// <param name="lags">How many of its own earlier values that depends on.</param>
    /// <param name="shared">The parameters that all states have in common.</param>
    /// <inheritdoc cref="Gaussian" path="/returns|/exception"/>
    public static Column Binomial(
        string name, string trials, IEnumerable<string>? on = null, int lags = 0, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Binomial, on, lags, shared) { Trials = trials }.Checked();

    /// <summary>Makes a group of counts that share out their total, which is taken as given. Each has a place in a row.</summary>
    /// <param name="name">The group's name.</param>
    /// <param name="counts">The name of each count.</param>
    /// <param name="shared">The parameters that all states have in common.</param>
    /// <inheritdoc cref="Gaussian" path="/returns|/exception"/>
    public static Column Multinomial(string name, IEnumerable<string> counts, Shared shared = Shared.None) =>
        new Column(name, ColumnFamily.Multinomial, shared: shared) { Counts = Copy(counts) }.Checked();

    /// <summary>
    /// Makes a column of values that are given, for regressions and transitions to depend on. It is not scored.
    /// </summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Input(string name) => new Column(name, ColumnFamily.Input).Checked();

    /// <summary>Makes the column of times, with which the chain runs in continuous time. They may repeat, but not fall.</summary>
    /// <inheritdoc cref="Gaussian" path="/param|/returns|/exception"/>
    public static Column Time(string name) => new Column(name, ColumnFamily.Time).Checked();
}
