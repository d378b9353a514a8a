using Hmm.Emissions;
using Hmm.Rules;

namespace Hmm.Tests.Families;

public sealed class FamilyListTests
{
    [Fact]
    public void The_list_has_a_description_for_each_member_of_the_enum_in_its_order() =>
        Assert.Equal(Enum.GetValues<EmissionType>(), FamilyList.All.Select(family => family.Type));

    [Fact]
    public void The_file_reader_knows_the_class_of_each_family() => Assert.All(
        FamilyList.All, family => Assert.Equal($"{family.Type}Hmm", ModelKinds.ClassOf(new ModelMembers(family.Kind))));
}
