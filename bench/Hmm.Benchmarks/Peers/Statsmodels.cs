using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Hmm.Benchmarks;

/// <summary>The Kalman filter of statsmodels, which runs in a Python process and times itself.</summary>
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
        var start = new ProcessStartInfo(Python, [Path.Combine(AppContext.BaseDirectory, "Peers", "statsmodels_kalman.py")])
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
            IEnumerable<string> values =
                sequence.Select(x => double.IsNaN(x) ? "null" : x.ToString(CultureInfo.InvariantCulture));
            python.StandardInput.Write($"{{\"model\": {model.ToJson()}, \"sequence\": [{string.Join(',', values)}]}}");
            python.StandardInput.Close();
            if (python.StandardOutput.ReadToEnd().Split(' ') is not { Length: 4 } words)
            {
                return null;
            }

            double[] figures = Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
            double ours = model.LogLikelihood(sequence);
            return Math.Abs((figures[0] / ours) - 1) < 1e-9
                ? figures[1..]
                : throw new InvalidOperationException($"statsmodels has a log-likelihood of {figures[0]}, and Hmm {ours}.");
        }
        catch (Exception absent) when (absent is Win32Exception or IOException)
        {
            return null;
        }
    }
}
