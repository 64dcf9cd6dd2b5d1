"""The pattern behind an entry of the unlimited table, found when first asked for."""

from cutplan.kernels import Ints, SmallInts, step
from cutplan.topdown.ground import HIGH, LOW, Ground, Guide


@step
def _choose(ground: Ground, guide: Guide, length: int, width: int) -> int:
    """1 + shape for a part, or -(2 * offset + axis) for a cut. Sizes are in cells."""
    row = guide.inside[guide.inside_row[width]]
    for shape in ground.shapes:
        fits = ground.sizes[shape, 0] // guide.step_x <= length
        fits = fits and ground.sizes[shape, 1] // guide.step_y <= width
        if fits and ground.worths[shape >> 1] == row[length]:
            return int(1 + shape)
    for cut in range(1, length // 2 + 1):
        if row[cut] and row[cut] + row[length - cut] == row[length]:
            return -2 * cut
    for cut in range(1, width // 2 + 1):
        near = guide.inside[guide.inside_row[cut], length]
        if near and near + guide.inside[guide.inside_row[width - cut], length] == row[length]:
            return -2 * cut - 1
    return 0


@step
def complete(
    ground: Ground, guide: Guide, choices: SmallInts, piece: Ints, placed: Ints, count: int
) -> int:
    """Append the table's pattern for a piece as rows of shape, x, y and two of scratch.

    Returns the new number of rows, which is all of them if the pattern did not fit.
    """
    length = (piece[HIGH] - piece[LOW]) // guide.step_x
    width = (piece[HIGH + 1] - piece[LOW + 1]) // guide.step_y
    if count == len(placed) or not guide.inside[guide.inside_row[width], length]:
        return count
    first = placed[count]
    first[1], first[2], first[3], first[4] = piece[LOW], piece[LOW + 1], length, width
    done, count = count, count + 1
    while done < count:
        entry = placed[done]
        row = guide.inside_row[entry[4]]
        # Heights that share a row share its choice, so that is made for the lowest of them.
        while guide.inside_row[entry[4] - 1] == row:
            entry[4] -= 1
        if not choices[row, entry[3]]:
            choices[row, entry[3]] = _choose(ground, guide, entry[3], entry[4])
        choice = choices[row, entry[3]]
        if choice > 0 or count == len(placed):
            entry[0], done = max(choice - 1, 0), done + 1
            continue
        axis, cut, rest = -choice & 1, -choice >> 1, placed[count]
        for field in range(1, 5):
            rest[field] = entry[field]
        rest[1 + axis], rest[3 + axis], entry[3 + axis] = (
            entry[1 + axis] + cut,
            entry[3 + axis] - cut,
            cut,
        )
        count += 1
    return count
