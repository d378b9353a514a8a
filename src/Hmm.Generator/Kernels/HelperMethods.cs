using Hmm.Generator.Text;

namespace Hmm.Generator.Kernels;

/// <summary>The helper methods of one kernel. Calls that need the same code, as most do in a dense model, share one.</summary>
internal sealed class HelperMethods(string kernel)
{
    private readonly List<(string Name, string Parameters, string Body)> _methods = [];

    /// <summary>Returns the name of a method with this body, and adds the method if it is new.</summary>
    public string Add(string role, string parameters, SourceWriter body)
    {
        string text = body.ToString().TrimEnd('\n');
        int index = _methods.FindIndex(method => method.Body == text);
        if (index < 0)
        {
            index = _methods.Count;
            _methods.Add(($"{kernel}{role}{index}", parameters, text));
        }

        return _methods[index].Name;
    }

    public void Write(SourceWriter writer)
    {
        foreach ((string name, string parameters, string body) in _methods)
        {
            writer.Line();
            writer.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]");
            using (writer.Block($"private static void {name}({parameters})"))
            {
                writer.Line(body);
            }
        }
    }
}
