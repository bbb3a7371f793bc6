/* ELF files, read as objcopy reads them: each section that is loaded, at its load address. A
 * segment may also hold the file's headers and padding, which are not for the chip. */
#include <gelf.h>

#include "host/image/formats.h"

enum { MAX_PROGRAM_HEADERS = 1024 };

struct elf_file {
    Elf *elf;
    struct image *image;
    const uint8_t *data;
    size_t length;
    size_t header_count; /* of program headers */
    bool use_load_addresses;
};

static bool refuse(const struct elf_file *file, const char *cause, struct error *error)
{
    return FAIL(error, "%s is not a usable ELF file: %s", file->image->name,
                cause ? cause : "it is damaged");
}

static bool add(const struct elf_file *file, uint64_t address, uint64_t offset, uint64_t size,
                struct error *error)
{
    if (offset > file->length || size > file->length - offset) {
        return refuse(file, "it is cut short", error);
    }
    return image_add(file->image, address, file->data + offset, (size_t)size, error);
}

static bool get_segment(const struct elf_file *file, size_t index, GElf_Phdr *segment)
{
    return gelf_getphdr(file->elf, (int)index, segment) && segment->p_type == PT_LOAD &&
           segment->p_filesz > 0;
}

/* Some linkers leave every load address at 0. */
static bool survey_segments(struct elf_file *file, struct error *error)
{
    size_t loaded = 0;
    for (size_t i = 0; i < file->header_count; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(file->elf, (int)i, &segment)) {
            return refuse(file, elf_errmsg(-1), error);
        }
        loaded += segment.p_type == PT_LOAD;
        file->use_load_addresses |= segment.p_paddr != 0;
    }
    file->use_load_addresses |= loaded == 1;
    return true;
}

static uint64_t start_of(const struct elf_file *file, const GElf_Phdr *segment)
{
    return file->use_load_addresses ? segment->p_paddr : segment->p_vaddr;
}

static uint64_t load_address(const struct elf_file *file, const GElf_Shdr *section)
{
    for (size_t i = 0; i < file->header_count; i++) {
        GElf_Phdr segment;
        if (get_segment(file, i, &segment) && section->sh_offset >= segment.p_offset &&
            section->sh_offset - segment.p_offset < segment.p_filesz) {
            return start_of(file, &segment) + (section->sh_offset - segment.p_offset);
        }
    }
    return section->sh_addr;
}

static bool add_sections(const struct elf_file *file, bool linked, struct error *error)
{
    for (Elf_Scn *each = NULL; (each = elf_nextscn(file->elf, each)) != NULL;) {
        GElf_Shdr section;
        if (!gelf_getshdr(each, &section)) {
            return refuse(file, elf_errmsg(-1), error);
        }
        if (!linked && (section.sh_type == SHT_REL || section.sh_type == SHT_RELA)) {
            return refuse(file, "it is an object file, which must be linked first", error);
        }
        if ((section.sh_flags & SHF_ALLOC) && section.sh_type != SHT_NOBITS &&
            !add(file, load_address(file, &section), section.sh_offset, section.sh_size, error)) {
            return false;
        }
    }
    return true;
}

static bool add_segments(const struct elf_file *file, struct error *error)
{
    for (size_t i = 0; i < file->header_count; i++) {
        GElf_Phdr segment;
        if (get_segment(file, i, &segment) &&
            !add(file, start_of(file, &segment), segment.p_offset, segment.p_filesz, error)) {
            return false;
        }
    }
    return true;
}

static bool read_elf(struct elf_file *file, struct error *error)
{
    GElf_Ehdr header;
    size_t sections = 0;
    if (elf_kind(file->elf) != ELF_K_ELF) {
        return refuse(file, "it has no ELF header; --format raw takes a file as it is", error);
    }
    if (!gelf_getehdr(file->elf, &header) || elf_getshdrnum(file->elf, &sections) != 0 ||
        elf_getphdrnum(file->elf, &file->header_count) != 0) {
        return refuse(file, elf_errmsg(-1), error);
    }
    if (file->header_count > MAX_PROGRAM_HEADERS) {
        return refuse(file, "it has more program headers than the limit, 1024", error);
    }
    /* libelf drops the headers that lie past the end of the file, and does not say so. */
    if ((header.e_shoff != 0 && sections == 0) || file->header_count < header.e_phnum) {
        return refuse(file, "it is cut short", error);
    }
    return survey_segments(file, error) &&
           (sections > 1 ? add_sections(file, header.e_type != ET_REL, error)
                         : add_segments(file, error));
}

bool parse_elf(struct image *image, const void *data, size_t length, struct error *error)
{
    /* libelf wants memory that it may write to. */
    struct buffer copy = {0};
    buffer_add(&copy, data, length);
    if (copy.failed) {
        return FAIL(error, "%s: out of memory", image->name);
    }
    elf_version(EV_CURRENT);
    struct elf_file file = {
        .elf = elf_memory(copy.data, length), .image = image, .data = data, .length = length};
    bool ok = file.elf ? read_elf(&file, error) : refuse(&file, elf_errmsg(-1), error);
    elf_end(file.elf);
    buffer_free(&copy);
    return ok;
}
