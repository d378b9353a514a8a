using Microsoft.CodeAnalysis;

namespace Hmm.Generator.Tests;

/// <summary><c>Observation.Missing</c> is a warning in real data, and a note where it may be on its way there.</summary>
public sealed class MissingValueTests
{
    [Theory]
    [InlineData("double[] a = [1.5, Observation.Missing];")]
    [InlineData("var a = new[] { 1.5, Missing };")]
    [InlineData("var a = new float[,] { { 1, Missing } };")]
    [InlineData("double?[] a = [1, Missing];")]
    [InlineData("Span<double> a = stackalloc double[] { Missing };")]
    [InlineData("var a = new List<double> { 1, Missing };")]
    [InlineData("list.Add(maybe ?? Missing);")]
    [InlineData("list[0] = Missing;")]
    [InlineData("data[0] = (double)Missing;")]
    [InlineData("data[0] = (float)(long)Missing;")]
    [InlineData("data[0] = count ?? Missing;")]
    [InlineData("data[0] = x > 0 ? x : Missing;")]
    [InlineData("data[0] = x > 0 ? 1 : (Missing);")]
    [InlineData("data[0] = x switch { > 0 => x, _ => Missing };")]
    [InlineData("data.AsSpan()[0] = Missing;")]
    [InlineData("Array.Fill(data, Missing);")]
    [InlineData("var a = new[] { maybe }.Select(each => each ?? Missing).ToArray();")]
    [InlineData("model.LogLikelihood([1, Missing, 2]);")]
    [InlineData("model.CreateFilter().Update(Missing);")]
    [InlineData("new LinearDynamicalSystem(1, 1).CreateFilter().Update([maybe ?? Missing]);")]
    [InlineData("double y = maybe ?? Missing; model.CreateFilter().Update(y);")]
    [InlineData("double y = x; if (x < 0) { y = Missing; } list.Add(y);")]
    public async Task In_real_data_it_is_a_warning(string statements)
    {
        Diagnostic found = Assert.Single(await DiagnoseAsync(statements));
        Assert.Equal(("HMM012", DiagnosticSeverity.Warning), (found.Id, found.Severity));
        Assert.Contains("double.NaN", found.GetMessage(null), StringComparison.Ordinal);
        Assert.EndsWith(
            "Missing", found.Location.SourceTree!.GetText().ToString(found.Location.SourceSpan), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("const double Marker = Missing; data[0] = x == Marker ? double.NaN : x;")]
    [InlineData("double y = double.IsNaN(x) ? Missing : Math.Round(x); count = (int)y;")]
    [InlineData("double y = maybe ?? Missing; if (y > 0) { list.Add(y); }")]
    [InlineData("x = Missing;")]
    [InlineData("Func<double> marker = () => Missing;")]
    [InlineData("list.Remove(Missing);")]
    [InlineData("_ = x.Equals((double)Missing);")]
    [InlineData("Check(Missing); static void Check(params double[] markers) { }")]
    [InlineData("_ = new Dictionary<double, string> { { Missing, \"none\" } };")]
    public async Task Where_it_may_be_meant_it_is_a_note(string statements)
    {
        Diagnostic found = Assert.Single(await DiagnoseAsync(statements));
        Assert.Equal(("HMM012", DiagnosticSeverity.Info), (found.Id, found.Severity));
    }

    [Theory]
    [InlineData("int[] a = [1, Missing];")]
    [InlineData("new CategoricalHmm(2, 2).CreateFilter().Update(count ?? Missing);")]
    [InlineData("data[0] = x == Missing ? double.NaN : x;")]
    [InlineData("data[0] = count == Missing ? double.NaN : 1;")]
    [InlineData("data[0] = x is Missing ? double.NaN : x;")]
    [InlineData("data[0] = x switch { Missing => double.NaN, _ => x };")]
    [InlineData("switch (x) { case Missing: return; }")]
    [InlineData("int[] a = [(int)(double.IsNaN(x) ? Missing : Math.Round(x))];")]
    [InlineData("data[0] = int.MinValue;")]
    [InlineData("\n#pragma warning disable HMM012\ndata[0] = Missing;")]
    public async Task Right_code_is_left_alone(string statements) => Assert.Empty(await DiagnoseAsync(statements));

    private static Task<Diagnostic[]> DiagnoseAsync(string statements) => new UserProject($$"""
        using System;
        using System.Collections.Generic;
        using System.Linq;
        using Hmm;
        using static Hmm.Observation;

        static class Program
        {
            static void Run(GaussianHmm model, double[] data, List<double> list, double x, double? maybe, int? count)
            {
                {{statements}}
            }
        }
        """).DiagnoseAsync(DiagnosticSeverity.Info);
}
