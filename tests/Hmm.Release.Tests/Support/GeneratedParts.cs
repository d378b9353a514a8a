using System.Reflection;
using Hmm.CompilerServices;

namespace Hmm.Release.Tests.Support;

/// <summary>Finds the generated kernels that a model has taken up, wherever the runtime keeps them.</summary>
internal static class GeneratedParts
{
    private const BindingFlags OwnFields =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>The names of the contracts, such as <c>HmmKernels</c>, for which the model holds generated code.</summary>
    public static string[] Of(object model)
    {
        HashSet<object> reached = new(ReferenceEqualityComparer.Instance);
        Visit(model, reached);
        return
        [
            .. reached.Where(part => part is HmmKernels or DensityKernels or KalmanKernels).Select(part => part.GetType())
                .Where(type => type.Assembly == model.GetType().Assembly)
                .Select(type => type.BaseType!.Name).Distinct().Order(StringComparer.Ordinal),
        ];
    }

    private static void Visit(object? value, HashSet<object> reached)
    {
        if (value is null or Pointer || value.GetType().IsPrimitive || !reached.Add(value))
        {
            return;
        }

        foreach (object? item in value as object?[] ?? [])
        {
            Visit(item, reached);
        }

        for (Type? type = value.GetType(); type is not null; type = type.BaseType)
        {
            foreach (FieldInfo field in type.GetFields(OwnFields))
            {
                Visit(field.GetValue(value), reached);
            }
        }
    }
}
