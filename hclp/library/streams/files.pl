:- module(files, [
    exists_file/1, exists_directory/1, access_file/2, size_file/2, time_file/2, same_file/2,
    delete_file/1, rename_file/2, copy_file/2, make_directory/1, make_directory_path/1, delete_directory/1,
    directory_files/2, expand_file_name/2, wildcard_match/2, working_directory/2, getenv/2,
    tmp_file/2, tmp_file_stream/3, absolute_file_name/2, absolute_file_name/3, is_absolute_file_name/1,
    file_base_name/2, file_directory_name/2, file_name_extension/3, directory_file_path/3
]).
:- use_foreign_library(files).
