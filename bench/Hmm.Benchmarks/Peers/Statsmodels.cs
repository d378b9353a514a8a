using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Hmm.Benchmarks;

/// <summary>
/// The Kalman filter and the switching models of statsmodels, which run in a Python process and time themselves.
/// </summary>
internal static class Statsmodels
{
    public const string HowToGet = "statsmodels did not run. On Debian: apt-get install python3-statsmodels libblas3 liblapack3";

    /// <summary>Debian's own Python, which sees Debian's packages.</summary>
    private const string Python = "/usr/bin/python3";

    /// <summary>
    /// Returns the nanoseconds a step of the likelihood, the filter and the smoother, or null without statsmodels.
    /// </summary>
    public static double[]? Time(LinearDynamicalSystem model, double[] sequence)
    {
        if (Run("statsmodels_kalman.py", $"{{\"model\": {model.ToJson()}, \"sequence\": {Json(sequence)}}}") is not { } figures)
        {
            return null;
        }

        double ours = model.LogLikelihood(sequence);
        return Math.Abs((figures[0] / ours) - 1) < 1e-9
            ? figures[1..]
            : throw new InvalidOperationException($"statsmodels has a log-likelihood of {figures[0]}, and Hmm {ours}.");
    }

    /// <summary>
    /// Fits a switching regression, or with lags Hamilton's model. Returns the log-likelihood reached, and the nanoseconds of a
    /// likelihood and of the fit; or null without statsmodels.
    /// </summary>
    public static double[]? TimeSwitching(
        double[] values, double[]? inputs = null, double[]? switchOn = null, int lags = 0) => Run(
        "statsmodels_switching.py",
        $"{{\"values\": {Json(values)}, \"inputs\": {Json(inputs)}, \"switchOn\": {Json(switchOn)}, \"lags\": {lags}}}");

    private static string Json(double[]? values) => values is null
        ? "null"
        : $"[{string.Join(',', values.Select(x => double.IsNaN(x) ? "null" : x.ToString(CultureInfo.InvariantCulture)))}]";

    /// <summary>Gives a script its task, and returns the numbers that it prints.</summary>
    private static double[]? Run(string script, string task)
    {
        var start = new ProcessStartInfo(Python, [Path.Combine(AppContext.BaseDirectory, "Peers", script)])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };

        // On matrices this small, the reference BLAS beats the tuned ones that the system may prefer.
        start.Environment["LD_LIBRARY_PATH"] = string.Join(':', Directory.Exists("/usr/lib")
            ? Directory.GetDirectories("/usr/lib", "*-linux-gnu").Select(folder => $"{folder}/blas:{folder}/lapack")
            : []);
        try
        {
            using Process python = Process.Start(start)!;
            python.StandardInput.Write(task);
            python.StandardInput.Close();
            return python.StandardOutput.ReadToEnd() is { Length: > 0 } output
                ? Array.ConvertAll(output.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture))
                : null;
        }
        catch (Exception absent) when (absent is Win32Exception or IOException)
        {
            return null;
        }
    }
}
