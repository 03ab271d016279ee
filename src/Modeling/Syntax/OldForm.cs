using Catena.Modeling.Text;

namespace Catena.Modeling.Syntax;

/// <summary>A use of something that Stan has removed, and that still runs here.</summary>
/// <param name="At">Where.</param>
/// <param name="Written">What it is called.</param>
/// <param name="Modern">What Stan has instead.</param>
internal sealed record OldForm(SourceSpan At, string Written, string Modern)
{
    private const int MostShown = 8;

    /// <summary>One warning for them all, at the first; null if there are none.</summary>
    public static string? Warning(IEnumerable<OldForm> uses)
    {
        OldForm[] forms = [.. uses.OrderBy(use => use.At.Start).DistinctBy(use => use.Written)];
        string list = string.Join(", ", forms.Take(MostShown).Select(form => $"{form.Written} (now {form.Modern})"));
        return forms is [] ? null : forms[0].At.Annotate(
            $"this program runs here, but current Stan would refuse its {list}{(forms.Length > MostShown ? " and more" : "")}");
    }
}
