using System.Runtime.InteropServices;

namespace Hmm.Tabular;

/// <summary>A cell of one of a column's parameters, and how much a row changes with its coordinate.</summary>
internal readonly record struct Term(int Parameter, int Cell, double Coefficient);

/// <summary>
/// The objective near the current parameters, as −½ Σ weight (residual − Σ coefficient × move)² over some rows. Each cell moves
/// in the coordinate of its link. The same rows give the gradient and a <see cref="NewtonStep"/>.
/// </summary>
internal sealed class Quadratic(ParameterArray[] parameters, Link[] links)
{
    private readonly List<Term> _terms = [];

    public ParameterArray[] Parameters => parameters;

    public Link[] Links => links;

    public List<Row> Rows { get; } = [];

    /// <summary>Adds a row, unless it has no weight or has overflowed.</summary>
    /// <param name="weight">Its information.</param>
    /// <param name="residual">The change that it asks for.</param>
    /// <param name="reach">The largest change for which it can be trusted.</param>
    /// <param name="terms">What changes it.</param>
    public void Add(double weight, double residual, double reach, params ReadOnlySpan<Term> terms)
    {
        if (weight > 0 && double.IsFinite(weight * residual))
        {
            Rows.Add(new Row(weight, residual, reach, _terms.Count..(_terms.Count + terms.Length)));
            _terms.AddRange(terms);
        }
    }

    public ReadOnlySpan<Term> TermsOf(in Row row) => CollectionsMarshal.AsSpan(_terms)[row.Terms];

    /// <summary>Adds the derivative by the value of each cell.</summary>
    public void AddGradient(double[][] gradient)
    {
        foreach (Row row in Rows)
        {
            foreach ((int parameter, int cell, double coefficient) in TermsOf(row))
            {
                double slope = links[parameter].Slope(parameters[parameter].Values[cell]);
                gradient[parameter][cell] += slope == 0 ? 0 : row.Weight * row.Residual * coefficient / slope;
            }
        }
    }

    internal readonly record struct Row(double Weight, double Residual, double Reach, Range Terms);
}
