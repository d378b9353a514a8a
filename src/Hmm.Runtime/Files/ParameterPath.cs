using System.Globalization;
using Hmm.Rules;
using static System.FormattableString;

namespace Hmm.Files;

/// <summary>A place among the parameters of a document, such as <c>means[1][0]</c>. The document is its own to change.</summary>
internal sealed class ParameterPath
{
    /// <summary>The members whose rows sum to 1. A row of transitions does so together with its entry in <c>final</c>.</summary>
    private static readonly string[] Distributions = ["initial", "transitions", "final", "emissions", "weights"];

    private readonly ModelDocument _document;
    private readonly string _path;
    private readonly ModelMembers _owner;
    private readonly string _member;
    private readonly List<int> _indices = [];

    // The value at the path, and the array that holds it, unless it is a whole member.
    private object _value;
    private Array? _holder;

    public ParameterPath(ModelDocument document, string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        (_document, _path) = (document, path);
        (string Path, ModelMembers Owner, string Name, object Value)[] parameters =
        [
            .. document.Members.Flattened()
                .Where(each => each.Value is not (string or string[] or bool) && !each.Name.Contains('.')),
        ];

        // A column's name may hold brackets, and may differ from another's only in case.
        (string? start, _owner, _member, _value) = parameters
            .Where(each => $"{path}[".StartsWith($"{each.Path}[", StringComparison.OrdinalIgnoreCase))
            .OrderBy(each => !path.StartsWith(each.Path, StringComparison.Ordinal)).FirstOrDefault();
        if (start is null)
        {
            throw Fault($"is no parameter of this model, which has {string.Join(", ", parameters.Select(each => each.Path))}");
        }

        foreach (string part in path[start.Length..].Split('[').Skip(1))
        {
            if (!part.EndsWith(']') || !int.TryParse(part[..^1], NumberStyles.None, CultureInfo.InvariantCulture, out int index))
            {
                throw Fault($"must be a name and indices from 0, as in {start}[0][1]");
            }

            Descend(index);
        }
    }

    public double Read()
    {
        while (_value is Array { Length: 1 })
        {
            Descend(0);
        }

        return _value as double? ?? throw Fault($"is {SizeOf(_value)}, not one number; add an index");
    }

    /// <summary>Puts another value here, and returns the document.</summary>
    public ModelDocument Replace(object value)
    {
        if (value is double number)
        {
            Read();
            MakeRoomFor(number);
        }
        else if (SizeOf(value) != SizeOf(_value))
        {
            throw Fault($"is {SizeOf(_value)}, so it cannot become {SizeOf(value)}");
        }

        if (_holder is null)
        {
            _owner.Set(_member, value);
        }
        else
        {
            _holder.SetValue(value, _indices[^1]);
        }

        return _document;
    }

    private static string SizeOf(object? value) => value switch
    {
        double => "one number",
        double[] row => Invariant($"a row of {row.Length}"),
        Array rows => Invariant($"{rows.Length} times {string.Join(" or ", rows.Cast<object?>().Select(SizeOf).Distinct())}"),
        _ => "null",
    };

    private void Descend(int index)
    {
        _holder = _value as Array ?? throw Fault($"has too many indices");
        if (index >= _holder.Length)
        {
            throw Fault($"has the index {index}, which must be from 0 to {_holder.Length - 1}");
        }

        _value = _holder.GetValue(index)!;
        _indices.Add(index);
    }

    /// <summary>If the path leads to a probability, scales the rest of its distribution to sum to 1 with the new one.</summary>
    private void MakeRoomFor(double probability)
    {
        bool isColumnsRow = _owner != _document.Members && _member == "probabilities" && _indices.Count == 2;
        if (!Distributions.Contains(_member) && !isColumnsRow)
        {
            return;
        }

        if (probability is not (>= 0 and <= 1))
        {
            throw Fault($"cannot be {probability}; a probability must be from 0 to 1");
        }

        double[] row = _member == "final" ? _document.Matrix("transitions")[_indices[0]] : (double[])_holder!;
        Span<double> stop = _member is "transitions" or "final" && _document.Has("final")
            ? _document.Vector("final").AsSpan(_indices[0], 1)
            : new double[1];
        _holder!.SetValue(0.0, _indices[^1]);
        double rest = row.Sum() + stop[0];
        if (rest == 0 && probability < 1)
        {
            throw Fault($"cannot be {probability}, since the rest of its distribution is 0; give the whole row");
        }

        if (rest > 0 && probability != (double)_value)
        {
            foreach (ref double other in row.AsSpan())
            {
                other = other / rest * (1 - probability);
            }

            stop[0] = stop[0] / rest * (1 - probability);
        }
    }

    private ArgumentException Fault(FormattableString cause) => new($"{_path} {Invariant(cause)}.");
}
