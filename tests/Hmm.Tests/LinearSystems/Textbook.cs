namespace Hmm.Tests.LinearSystems;

/// <summary>The Kalman filter and the Rauch-Tung-Striebel smoother on plain covariances, every step computed afresh.</summary>
internal sealed class Textbook
{
    public Textbook(Equations model, double[] sequence)
    {
        List<(Matrix Mean, Matrix Covariance)> predicted = [];
        foreach (double[] step in sequence.Chunk(model.D + model.U))
        {
            (Matrix mean, Matrix p) = Filtered is [.., var last]
                ? ((model.A * last.Mean) + model.Push(step), (model.A * last.Covariance * model.A.T) + model.Q)
                : (model.Mean, model.P);
            predicted.Add((mean, p));
            int[] seen = [.. Matrix.Range(0, model.D).Where(j => !double.IsNaN(step[j]))];
            Matrix c = model.C.Pick(seen), surprise = Matrix.Vector(step).Pick(seen) - (c * mean);
            surprise = model.Shift is null ? surprise : surprise - model.Shift.Pick(seen);
            (Matrix inverse, double logDeterminant) = ((c * p * c.T) + model.R.Pick(seen, seen)).Invert();
            Matrix gain = p * c.T * inverse, left = p - (gain * c * p);
            Filtered.Add((mean + (gain * surprise), 0.5 * (left + left.T)));
            double distance = (surprise.T * inverse * surprise)[0, 0];
            LogLikelihood -= (distance + logDeterminant + (seen.Length * Math.Log(2 * Math.PI))) / 2;
        }

        Smoothed = [.. Filtered];
        for (int t = Filtered.Count - 2; t >= 0; t--)
        {
            Matrix gain = Filtered[t].Covariance * model.A.T * predicted[t + 1].Covariance.Invert().Inverse;
            Smoothed[t] = (
                Filtered[t].Mean + (gain * (Smoothed[t + 1].Mean - predicted[t + 1].Mean)),
                Filtered[t].Covariance + (gain * (Smoothed[t + 1].Covariance - predicted[t + 1].Covariance) * gain.T));
            LagOne.Insert(0, Smoothed[t + 1].Covariance * gain.T);
        }
    }

    public List<(Matrix Mean, Matrix Covariance)> Filtered { get; } = [];

    public List<(Matrix Mean, Matrix Covariance)> Smoothed { get; }

    public List<Matrix> LagOne { get; } = [];

    public double LogLikelihood { get; }
}
