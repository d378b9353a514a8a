using System.Reflection;

namespace Hmm.Protocol;

/// <summary>
/// How a class of model travels: as its name and its model file, which keeps every bit. Each class has a static <c>Parse</c> of
/// its own, so the members are found by name. A name from the network is only ever a key, and never loads a type.
/// </summary>
internal sealed class ModelType
{
    private readonly Func<string, object> _parse;
    private readonly MethodInfo _toJson;

    // The name leaves out assemblies, which differ between a client and a silo that share a source file.
    public ModelType(Type type)
        : this(type, type.ToString(), ParserOf(type))
    {
    }

    private ModelType(Type type, string name, Func<string, object> parse)
    {
        (Type, Name, _parse) = (type, name, parse);
        _toJson = type.GetMethod("ToJson", BindingFlags.Public | BindingFlags.Instance, []) is { } toJson
            && toJson.ReturnType == typeof(string)
            ? toJson
            : throw Lacks(type, "a public string ToJson()");
    }

    public Type Type { get; }

    public string Name { get; }

    public static ModelType Of<T>(IEmModel<SequenceBatch<T>> model)
        where T : unmanaged =>
        model.GetType() == typeof(CustomHmm<T>) ? Of(((CustomHmm<T>)model).Family) : new ModelType(model.GetType());

    /// <summary>A <see cref="CustomHmm{T}"/> that is not generated can be read only with its family at hand.</summary>
    public static ModelType Of<T>(IEmissionFamily<T> family)
        where T : unmanaged =>
        new(typeof(CustomHmm<T>), $"CustomHmm<{typeof(T).Name}> of {family.Name}", json => CustomHmm.Parse(family, json));

    public static ArgumentException Lacks(Type type, string need, Exception? cause = null) =>
        new($"{type} cannot be trained on a cluster: it needs {need}.", cause);

    /// <summary>Returns the values in a step, or <see langword="null"/> for a user's own kind of model.</summary>
    public static int? ValuesPerStep<T>(IEmModel<SequenceBatch<T>> model)
        where T : unmanaged => model switch
        {
            HiddenMarkovModel<T> hmm => hmm.Dimensions,
            LinearDynamicalSystem system => system.Dimensions + system.Controls,
            _ => null,
        };

    public IEmModel<SequenceBatch<T>> Parse<T>(string json)
        where T : unmanaged => (IEmModel<SequenceBatch<T>>)_parse(json);

    public string ToJson(object model) => (string)Invoke(_toJson, model, []);

    private static Func<string, object> ParserOf(Type type) =>
        type.GetMethod("Parse", BindingFlags.Public | BindingFlags.Static, [typeof(string)]) is { } parse
        && parse.ReturnType == type
            ? json => Invoke(parse, null, [json])
            : throw Lacks(type, type.IsGenericType && type.GetGenericTypeDefinition() == typeof(CustomHmm<>)
                ? "its emission family, so register it with AddModel(family)"
                : "a public static Parse(string json) that returns that class");

    private static object Invoke(MethodInfo method, object? model, object[] arguments) =>
        method.Invoke(model, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null)!;
}
